// Just enough of CRAM's layout to tell what htslib will allocate, before it does.

#pragma once

#include <algorithm>
#include <string_view>

#include "core/sizes.hpp"

namespace shrew {

/// The unpacked size of the header's block, from the first bytes of a file. Throws Malformed.
[[nodiscard]] uint64_t cram_header_bytes(std::string_view start);

/// The estimates are for one slice at a time. They were measured with htslib 1.16, and have a margin.
class CramContainer {
 public:
  /// From the first 64 bytes of the container, and those of its file.
  CramContainer(std::string_view start, std::string_view file_start);

  [[nodiscard]] uint64_t records() const { return records_; }
  [[nodiscard]] uint64_t most_file_bytes() const;
  /// What the margin of least_decoding_bytes() leaves for the container as it is in the file.
  [[nodiscard]] uint64_t usual_file_bytes() const { return per_slice(bases_) / 3 * 2; }
  /// What reads with short names and a few short tags take.
  [[nodiscard]] uint64_t least_decoding_bytes() const;
  /// What bulkier ones add, by the sizes of the blocks in the `whole` container.
  [[nodiscard]] uint64_t further_decoding_bytes(std::string_view whole) const;

 private:
  [[nodiscard]] uint64_t per_slice(uint64_t amount) const { return amount / std::max<uint64_t>(1, slices_); }

  size_t checksum_bytes_;
  bool has_newer_codecs_;
  uint64_t block_bytes_;
  uint64_t records_;
  uint64_t bases_;
  uint64_t slices_;
  size_t landmarks_offset_;
};

}  // namespace shrew
