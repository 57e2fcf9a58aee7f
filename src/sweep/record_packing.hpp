// The records of one queue are much alike: they belong to the same reads or the same window, and most of
// their numbers are small. Storing only the bits that vary halves what a spill writes, whatever the records
// are.

#pragma once

#include <functional>
#include <span>

#include "core/sizes.hpp"

namespace shrew {

/// Packs `chunks`, which are pages that start with `chunk_bytes` of records each, into the first of them.
/// Returns how many that takes. If it would save little, it changes nothing and returns 0.
[[nodiscard]] size_t pack_records(std::span<std::byte* const> chunks, uint32_t chunk_bytes,
                                  uint32_t record_bytes);

/// Shows the records of one such page to `visit`, up to a chunk at a time.
void unpack_records(const std::byte* page, const std::function<void(std::span<const std::byte>)>& visit);

}  // namespace shrew
