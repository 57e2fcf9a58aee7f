#pragma once

#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "index/format.hpp"

namespace shrew {

using ContigId = uint32_t;

/// The names of the contigs, and their places on the axis of positions.
class Contigs {
 public:
  /// Apart from its name.
  static constexpr uint64_t kBytesPerContig = sizeof(std::string_view) + sizeof(Position);

  /// With room for so many contigs, and for so many bytes of names that add() copies.
  Contigs(size_t count, size_t name_bytes);
  Contigs(const Contigs&) = delete;
  Contigs& operator=(const Contigs&) = delete;

  void add(std::string_view name, uint64_t length);

  [[nodiscard]] size_t contigs() const { return names_.size(); }
  [[nodiscard]] std::string_view name(ContigId contig) const { return names_[contig]; }
  [[nodiscard]] Position begin(ContigId contig) const { return begins_[contig]; }
  [[nodiscard]] Position end(ContigId contig) const { return begins_[contig + 1] - 1; }
  [[nodiscard]] uint64_t length(ContigId contig) const { return end(contig) - begin(contig); }
  /// The contig that holds `position`, or the last one if it lies beyond them all.
  [[nodiscard]] ContigId contig_at(Position position) const;
  [[nodiscard]] std::optional<ContigId> find(std::string_view name) const;

 protected:
  /// `name` must outlive this.
  void add_in_place(std::string_view name, uint64_t length);

 private:
  std::vector<char> copied_names_;
  std::vector<std::string_view> names_;
  std::vector<Position> begins_ = {0};  ///< With one more entry, for the end of the axis.
};

}  // namespace shrew
