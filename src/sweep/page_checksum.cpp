#include "sweep/page_checksum.hpp"

#include <xxhash.h>
#ifdef SHREW_XXHASH_DISPATCHES
#include <xxh_x86dispatch.h>  // Has the call below use the widest vectors of this CPU.
#endif

namespace shrew {

uint64_t checksum(std::span<const std::byte> bytes) { return XXH3_64bits(bytes.data(), bytes.size()); }

}  // namespace shrew
