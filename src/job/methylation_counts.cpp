#include "job/methylation_counts.hpp"

#include <htslib/sam.h>

#include <algorithm>

#include "sam/tags.hpp"

namespace shrew {

uint32_t MethylationCounts::count(const OutputRecord& record) {
  const std::string_view tag = find_tag(record.tags, "XMZ");
  if (tag.empty()) return 0;
  const std::string_view calls = text_of(tag);
  const auto count_of = [&](char letter) {
    uint16_t count = 0;  // It is wide enough for a short read, and lets the loop be vectorised well.
    for (const char call : calls) count += call == letter ? 1 : 0;
    return count;
  };
  uint32_t converted = count_of('u');
  for (size_t context = 0; context < kContexts.size(); ++context) {
    const uint32_t unmethylated = count_of("zxh"[context]);
    by_context[context][0] += unmethylated;
    by_context[context][1] += count_of("ZXH"[context]);
    converted += unmethylated;
  }
  auto& cycles = by_cycle[(record.flag & BAM_FREAD2) != 0 ? 1 : 0];
  for (const size_t methylated : {0, 1}) {
    for (size_t at = 0; (at = calls.find("zZ"[methylated], at)) != std::string_view::npos; ++at) {
      const size_t cycle = (record.flag & BAM_FREVERSE) != 0 ? calls.size() - 1 - at : at;
      if (cycle < kCycles) ++cycles[cycle][methylated];
    }
  }
  return converted;
}

MethylationCounts& MethylationCounts::operator+=(const MethylationCounts& other) {
  for (const size_t methylated : {0, 1}) {
    for (size_t context = 0; context < kContexts.size(); ++context)
      by_context[context][methylated] += other.by_context[context][methylated];
    for (const size_t mate : {0, 1})
      for (size_t cycle = 0; cycle < kCycles; ++cycle)
        by_cycle[mate][cycle][methylated] += other.by_cycle[mate][cycle][methylated];
  }
  return *this;
}

}  // namespace shrew
