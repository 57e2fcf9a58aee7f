#pragma once

#include <span>

#include "os/file.hpp"

namespace shrew {

/// Reads the pages with these ascending numbers into consecutive places. An SSD serves many requests at a
/// time several times faster than it serves them one by one, so they are all put in its queue first.
void read_scattered_pages(const File& file, std::span<const uint64_t> pages, std::byte* into);

}  // namespace shrew
