#pragma once

#include "batch/memory_plan.hpp"
#include "core/error.hpp"
#include "core/observer.hpp"
#include "runs/run_bwt.hpp"

namespace shrew {

/// One step of work on a run-length BWT: the BWT, if there is one yet, and what is left of the budget.
struct RunsStep {
  explicit RunsStep(const MemoryPlan& plan);

  Engine engine;
  uint64_t bytes;
  std::optional<RunBwt> bwt;
};

/// Divides the budget anew for each step, as the BWT grows.
class RunsBudget {
 public:
  /// A step cannot be planned, through no fault of its BWT.
  struct Refusal : Error {
    explicit Refusal(const Error& cause) : Error(cause) {}
  };

  /// `job` completes "too small to ...".
  RunsBudget(Planner planner, Resources resources, std::string job);

  /// Whether it is too small whatever the input.
  [[nodiscard]] bool is_hopeless() const { return !is_enough(resources_.memory, 0, 0); }
  /// What the blocks of a BWT take if it does not compress at all.
  [[nodiscard]] static uint64_t most_block_bytes(uint64_t rows);
  /// Says between which sizes the blocks of the last BWT will lie. Throws an Error if the budget is too small
  /// for the least, and warns if it is for the most. Any refusal from here on names a budget that does for
  /// the most.
  void expect(uint64_t least_bytes, uint64_t most_bytes, uint64_t strings, Observer& observer);

  /// With an empty `path`, there is no BWT yet.
  [[nodiscard]] std::unique_ptr<RunsStep> open_for_adding(const std::filesystem::path& path,
                                                          RunBwt::Origin origin) const;
  [[nodiscard]] std::unique_ptr<RunsStep> open_for_sampling(const std::filesystem::path& path,
                                                            RunBwt::Origin origin) const;

 private:
  [[nodiscard]] JobNeeds needs_for(uint64_t least_bytes) const;
  [[nodiscard]] bool is_enough(uint64_t memory, uint64_t block_bytes, uint64_t strings) const;
  /// At least the present budget.
  [[nodiscard]] uint64_t least_for(uint64_t block_bytes, uint64_t strings) const;
  [[nodiscard]] MemoryPlan plan_or_fall_back(const IndexFootprint& footprint, const JobNeeds& needs) const;
  [[nodiscard]] MemoryPlan plan(const IndexFootprint& footprint, const JobNeeds& needs) const;
  [[nodiscard]] std::unique_ptr<RunsStep> open(const std::filesystem::path& path, RunBwt::Origin origin,
                                               uint64_t least_bytes) const;

  Planner planner_;
  Resources resources_;
  std::string job_;
  uint64_t sure_memory_ = 0;
};

}  // namespace shrew
