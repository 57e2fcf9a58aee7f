#pragma once

#include <filesystem>
#include <memory>
#include <optional>
#include <string>
#include <string_view>

#include "core/sizes.hpp"

namespace shrew {

/// Streams the contigs of one FASTA file in bounded memory, however long they or their lines are.
/// Malformed input throws an Error that names the file and the record.
class FastaReader {
 public:
  /// The most that a reader holds in memory.
  static constexpr uint64_t kMemoryBytes = 1 * kMiB;

  enum class Md5 : bool { kUnwanted, kWanted };

  /// "-" is standard input. The file is read once from start to end, so a pipe will do.
  explicit FastaReader(const std::filesystem::path& path, Md5 md5 = Md5::kUnwanted);
  ~FastaReader();

  /// Moves to the next contig and returns its name, or nothing at the end of the file.
  [[nodiscard]] std::optional<std::string> next_contig();
  /// What follows this contig's name in its title.
  [[nodiscard]] std::string_view comment() const;
  /// The next stretch of this contig as upper-case IUPAC letters, valid until the next call.
  /// Empty at the contig's end.
  [[nodiscard]] std::string_view next_letters();
  /// Needs Md5::kWanted. Call it once for each contig, after the last letters, for the M5 of its @SQ line.
  [[nodiscard]] std::string take_md5();

 private:
  struct State;
  std::unique_ptr<State> state_;
};

}  // namespace shrew
