#include "os/mapped_array.hpp"

#include <unistd.h>

#include "os/platform.hpp"

namespace shrew {

void release_front(const MemoryMap& memory, uint64_t bytes) {
  platform::release(memory.bytes().first(round_down(bytes, ::sysconf(_SC_PAGESIZE))));
}

}  // namespace shrew
