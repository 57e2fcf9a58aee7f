#include "storage/mapped_array.hpp"

#include <unistd.h>

#include "storage/platform.hpp"

namespace shrew {

void release_front(const Mapping& mapping, uint64_t bytes) {
  platform::release(mapping.bytes().first(round_down(bytes, ::sysconf(_SC_PAGESIZE))));
}

}  // namespace shrew
