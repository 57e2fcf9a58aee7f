#pragma once

#include <optional>
#include <string_view>

#include "blocksort/pieces.hpp"
#include "construct/index_files.hpp"
#include "core/conversion.hpp"
#include "index/manifest.hpp"
#include "os/scratch_space.hpp"
#include "sweep/bit_writer.hpp"

namespace shrew {

/// Turns letters into the contigs, ambiguous runs and text of an index, and counts all that decides its
/// shape.
class ReferenceWriter {
 public:
  ReferenceWriter(const IndexFiles& files, const ScratchSpace& scratch, uint32_t sa_step, Space space);

  /// Adds upper-case IUPAC letters to the current contig.
  void add(std::string_view letters);
  void end_contig(std::string_view name, std::string_view md5);
  /// For all contigs that follow, in a converted index.
  void set_conversion(Conversion conversion) { conversion_ = conversion; }

  /// The counts up to the last end_contig().
  [[nodiscard]] const IndexShape& shape() const { return shape_; }
  /// Sets the shape and those three files in `manifest`.
  [[nodiscard]] PieceTable finish(Manifest& manifest);

 private:
  /// Each takes the letters of its kind from the front, and returns how many there were.
  size_t add_bases(std::string_view letters);
  size_t add_ambiguous(std::string_view letters);
  void put_without_base(size_t count);
  void append_bases_to_text();
  void end_piece();
  void end_ambiguous_run();

  PagedWriter contigs_;
  PagedWriter ambiguous_;
  PagedWriter text_;
  PagedWriter pieces_;
  BitWriter symbols_{text_};
  /// If the text is of colours or converted, the bases wait here.
  std::optional<PagedWriter> waiting_;
  std::optional<BitWriter> waiting_bases_;
  uint64_t last_base_ = 0;
  Conversion conversion_ = Conversion::kNone;
  IndexShape shape_;
  Position contig_begin_ = 0;
  Piece piece_{};
  AmbiguousRun run_{};
};

}  // namespace shrew
