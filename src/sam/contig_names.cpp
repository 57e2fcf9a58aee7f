#include "sam/contig_names.hpp"

#include <algorithm>
#include <numeric>

namespace shrew {

ContigNames::ContigNames(const HeaderOptions& header, Lookup lookup) {
  text_.reserve(name_bytes(header) + header.contig_count);
  starts_.reserve(header.contig_count + 1);
  starts_.push_back(0);
  for (size_t contig = 0; contig < header.contig_count; ++contig) {
    text_.append(header.contig(contig).name) += '\0';
    starts_.push_back(text_.size());
  }
  if (lookup == Lookup::kByNumber) return;
  in_name_order_.resize(header.contig_count);
  std::iota(in_name_order_.begin(), in_name_order_.end(), 0);
  std::ranges::sort(in_name_order_, {}, [this](int32_t contig) { return name(contig); });
}

uint64_t ContigNames::name_bytes(const HeaderOptions& header) {
  uint64_t bytes = 0;
  for (size_t contig = 0; contig < header.contig_count; ++contig) bytes += header.contig(contig).name.size();
  return bytes;
}

uint64_t ContigNames::memory_bytes(const HeaderOptions& header, Lookup lookup) {
  const uint64_t each = 1 + sizeof(uint64_t) + (lookup == Lookup::kByNameToo ? sizeof(int32_t) : 0);
  return name_bytes(header) + each * (header.contig_count + 1);
}

std::optional<int32_t> ContigNames::number(std::string_view wanted) const {
  if (wanted == "*") return -1;
  const auto found =
      std::ranges::lower_bound(in_name_order_, wanted, {}, [this](int32_t contig) { return name(contig); });
  if (found == in_name_order_.end() || name(*found) != wanted) return std::nullopt;
  return *found;
}

}  // namespace shrew
