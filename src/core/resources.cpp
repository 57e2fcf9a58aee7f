#include "core/resources.hpp"

#include "core/error.hpp"

namespace shrew {

void require_memory(const Resources& resources, uint64_t needed, std::string_view job) {
  if (resources.memory < needed)
    throw Error("a memory budget of {} is too small to {}; the smallest that would do is --memory {}",
                format_size(resources.memory), job, format_size(needed));
}

}  // namespace shrew
