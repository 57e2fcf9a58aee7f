// A plan of memory provides for short reads. What a long read takes beyond that comes from what the plan has
// left over, and from the queues, which lend it for as long as it is needed. Sizes are reckoned by weight_of.

#pragma once

#include "batch/memory_plan.hpp"

namespace shrew {

class LongReadRoom {
 public:
  explicit LongReadRoom(const MemoryPlan& plan) : plan_(plan) {}

  /// What one thread takes to map and encode a read.
  [[nodiscard]] static uint64_t thread_bytes(uint64_t weight);
  /// What a plan should have to spare for the longest reads, with so many `engines`.
  [[nodiscard]] static uint64_t wanted_bytes(uint64_t kept_bytes_per_base, unsigned engines);

  /// Of the heaviest read that fits.
  [[nodiscard]] uint64_t most_weight() const;

  struct Loan {
    uint64_t from_queues;  ///< Of each engine.
    uint64_t for_threads;  ///< What each engine's threads may take together.
  };
  /// For batches with reads of up to `weight`, once the input has had one of `heaviest_so_far`.
  [[nodiscard]] Loan loan_for(uint64_t weight, uint64_t heaviest_so_far) const;

 private:
  [[nodiscard]] uint64_t lendable_bytes() const;

  const MemoryPlan& plan_;
};

}  // namespace shrew
