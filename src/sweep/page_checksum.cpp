#include "sweep/page_checksum.hpp"

#include <xxhash.h>

namespace shrew {

uint64_t checksum(std::span<const std::byte> bytes) { return XXH3_64bits(bytes.data(), bytes.size()); }

}  // namespace shrew
