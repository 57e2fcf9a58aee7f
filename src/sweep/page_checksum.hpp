#pragma once

#include <span>

#include "core/sizes.hpp"

namespace shrew {

// Every index file but the manifest is a paged file:
//
//   the data, padded with zeros to whole pages of kPageBytes
//   one 32-bit page_checksum for each of those pages
//
// The manifest holds a PagedFileInfo for each, so one fetched page can be checked on its own.

struct PagedFileInfo {
  uint64_t data_bytes = 0;
  uint64_t table_checksum = 0;  ///< checksum() of the page checksums.

  [[nodiscard]] uint64_t pages() const { return divide_up(data_bytes, kPageBytes); }
  [[nodiscard]] uint64_t file_bytes() const { return pages() * (kPageBytes + sizeof(uint32_t)); }
  bool operator==(const PagedFileInfo&) const = default;
};

/// XXH3, 64 bits, seed 0.
[[nodiscard]] uint64_t checksum(std::span<const std::byte> bytes);

[[nodiscard]] inline uint32_t page_checksum(const std::byte* page) {
  return static_cast<uint32_t>(checksum({page, kPageBytes}));
}

}  // namespace shrew
