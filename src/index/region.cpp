#include "index/region.hpp"

#include <algorithm>
#include <charconv>

#include "core/error.hpp"

namespace shrew {

Region parse_region(std::string_view text, const Contigs& reference) {
  // Names may hold colons, so the whole text is tried first.
  if (const std::optional<ContigId> contig = reference.find(text))
    return {*contig, reference.begin(*contig), reference.end(*contig)};
  const size_t colon = text.rfind(':');
  const std::optional<ContigId> contig = reference.find(text.substr(0, colon));
  if (!contig) throw Error("region {}: the index has no contig named {}", text, text.substr(0, colon));

  std::string range(text.substr(colon + 1));
  std::erase(range, ',');
  const auto number = [&](std::string_view digits, uint64_t if_empty) {
    uint64_t value = if_empty;
    const auto [end, status] = std::from_chars(digits.data(), digits.data() + digits.size(), value);
    if (!digits.empty() && (status != std::errc() || end != digits.data() + digits.size() || value == 0))
      throw Error("region {}: write it as CONTIG:START-END, counted from 1", text);
    return value;
  };
  const uint64_t length = reference.length(*contig);
  const size_t dash = std::min(range.find('-'), range.size());
  const uint64_t first = number(std::string_view(range).substr(0, dash), 1);
  const uint64_t last = number(std::string_view(range).substr(std::min(dash + 1, range.size())), length);
  if (first > length) throw Error("region {}: the contig has only {} bases", text, length);
  if (last < first) throw Error("region {}: it ends before it starts", text);
  return {*contig, reference.begin(*contig) + first - 1, reference.begin(*contig) + std::min(last, length)};
}

}  // namespace shrew
