#pragma once

#include <optional>
#include <string>

#include "os/file_cursor.hpp"

namespace shrew {

/// Reads the lines of IndexFile::kContigs one at a time.
class ContigCursor {
 public:
  struct Contig {
    std::string name;
    uint64_t length = 0;
    std::string md5{};
  };

  explicit ContigCursor(const File& file) : cursor_(file) {}

  /// Where the next line starts.
  [[nodiscard]] uint64_t offset() const { return offset_; }
  void seek(uint64_t offset) { offset_ = offset; }
  [[nodiscard]] Contig next();

 private:
  std::string field(char terminator);

  FileCursor cursor_;
  uint64_t offset_ = 0;
};

struct RepeatedName {
  std::string name;
  uint64_t first;  ///< The numbers of two contigs with that name, from 0.
  uint64_t second;
};

/// The first of the `contigs` in IndexFile::kContigs whose name came before. Less `memory` means more passes.
[[nodiscard]] std::optional<RepeatedName> find_repeated_name(const File& file, uint64_t contigs,
                                                             uint64_t memory);

}  // namespace shrew
