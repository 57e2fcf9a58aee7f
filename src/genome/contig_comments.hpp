#pragma once

#include <filesystem>
#include <string>
#include <vector>

#include "index/reference.hpp"

namespace shrew {

/// What follows each contig's name in the FASTA. The index does not hold that.
class ContigComments {
 public:
  ContigComments() = default;
  /// Reads the FASTA beside the index in `directory`, or else bwa's table of contigs there. Throws an Error
  /// if there is neither, or if they take more than `most_bytes`.
  ContigComments(const std::filesystem::path& directory, uint64_t most_bytes);

  /// Empty if the contig has none.
  [[nodiscard]] std::string_view of(ContigId contig, const Reference& reference) const;
  [[nodiscard]] uint64_t digest() const { return checksum(std::as_bytes(std::span(titles_))); }
  [[nodiscard]] uint64_t memory_bytes() const {
    return titles_.capacity() + ends_.capacity() * sizeof(size_t);
  }

 private:
  std::string titles_;  ///< Each is a name, a space and a comment. That of a contig without one is empty.
  std::vector<size_t> ends_ = {0};
};

}  // namespace shrew
