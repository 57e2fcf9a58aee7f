#include "core/sort_keys.hpp"

#include <hwy/contrib/sort/vqsort.h>

namespace shrew {

void sort_keys(std::span<uint64_t> keys) {
  thread_local const hwy::Sorter sorter;
  sorter(keys.data(), keys.size(), hwy::SortAscending());
}

}  // namespace shrew
