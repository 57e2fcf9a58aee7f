#pragma once

#include "batch/memory_plan.hpp"
#include "input/read_limit.hpp"
#include "modes/common/mode.hpp"

namespace shrew {

/// For the first read, which is parsed before there is a plan.
[[nodiscard]] ReadLimit limit_before_plan(const Mode& mode, const Resources& resources);

/// Tells which reads a run can take. A mode that maps long reads takes none that it would leave unsearched.
struct PlannedRun {
  std::filesystem::path index;
  Manifest manifest;
  JobNeeds needs;
  Resources resources;
  bool has_checkpoints = false;

  [[nodiscard]] ReadLimit limit(const Mode& mode, const MemoryPlan& plan) const;
};

}  // namespace shrew
