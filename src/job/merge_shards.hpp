#pragma once

#include "core/observer.hpp"
#include "core/resources.hpp"
#include "sam/sam_header.hpp"
#include "sorting/output_stats.hpp"

namespace shrew {

struct MergeRequest {
  /// Unsorted BAM. All shards of the first input come first, in their order, then those of the next.
  std::vector<std::filesystem::path> parts;
  std::filesystem::path output;
  std::optional<DuplicateRules> duplicates;
  std::string command_line;
};

/// Puts the shards' records back into the order of the input, and writes them sorted. So ties and duplicates
/// fall just as in one run.
OutputStats merge_shards(const MergeRequest& request, const Resources& resources, Observer& observer);

}  // namespace shrew
