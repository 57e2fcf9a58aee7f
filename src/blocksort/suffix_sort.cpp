#include "blocksort/suffix_sort.hpp"

#include <divsufsort.h>

#include <new>

namespace shrew {

MappedArray<int32_t> sort_suffixes(std::span<const uint8_t> codes) {
  MappedArray<int32_t> order(codes.size());
  if (divsufsort(codes.data(), order.data(), static_cast<int32_t>(codes.size())) != 0) throw std::bad_alloc();
  return order;
}

}  // namespace shrew
