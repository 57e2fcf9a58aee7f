#include "storage/mapped_array.hpp"

#include <sys/mman.h>
#include <unistd.h>

namespace shrew {

void release_front(const Mapping& mapping, uint64_t bytes) {
  ::madvise(mapping.data(), round_down(bytes, ::sysconf(_SC_PAGESIZE)), MADV_DONTNEED);
}

}  // namespace shrew
