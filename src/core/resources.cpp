#include "core/resources.hpp"

#include "core/error.hpp"

namespace shrew {

void require_memory(const Resources& resources, uint64_t needed, std::string_view job) {
  if (resources.memory >= needed) return;
  const uint64_t bytes = resources.memory;
  const bool lacks_unit = bytes < 100'000;
  const std::string budget =
      lacks_unit ? fmt::format("{0} bytes (did you mean --memory {0}{1}?)", bytes, bytes < 64 ? 'G' : 'M')
                 : format_size(bytes);
  throw Error("a memory budget of {} is too small to {}; the smallest that would do is --memory {}", budget,
              job, format_size(needed));
}

}  // namespace shrew
