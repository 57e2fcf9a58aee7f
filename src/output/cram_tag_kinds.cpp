#include "output/cram_tag_kinds.hpp"

#include "sam/tags.hpp"
#include "stream/malformed.hpp"

namespace shrew {

void CramTagKinds::add(const BamRecord& record) {
  for (std::string_view rest = record.tags(), tag; !(tag = take_tag(rest)).empty();)
    kinds_.insert(load_number<uint32_t>(tag.data()) & 0xffffff);  // The key and the type.
  if (kinds_.size() > kMost)
    throw Error(
        "the reads up to {} have more than {} different tags, which is the limit for CRAM: write BAM instead",
        excerpt(record.name()), kMost);
}

}  // namespace shrew
