#pragma once

#include "batch/batch_job.hpp"
#include "modes/long/long_placer.hpp"
#include "records/tracer.hpp"
#include "sweep/by_read.hpp"

namespace shrew {

/// Maps the long reads of a block as their records become due, and leaves all others to another Tracer.
class LongTracer final : public Tracer {
 public:
  LongTracer(const BatchJob& job, const LongOptions& options, ByBlock<ReadAnchor>& anchors, size_t block,
             std::unique_ptr<Tracer> of_short_reads);

  void start(ReadId first, std::span<const ReadRecord> inputs) override;
  [[nodiscard]] Verdict verdict(ReadId read) const override;
  [[nodiscard]] std::optional<Role> next(ReadId first) override;
  void trace(ReadId first, std::span<const ReadRecord> inputs, Aligned& into) override;

 private:
  struct Mate {
    bool is_long = false;
    LongRead read;
    std::vector<LongPlacement> placements;
    size_t seen = 0;
  };

  /// Moves on to the next placement of a long read, unless that is a secondary and those are not due.
  [[nodiscard]] std::optional<Role> next_long(bool secondaries_are_due);

  const BatchJob job_;
  const std::unique_ptr<Tracer> of_short_reads_;
  ByBlock<ReadAnchor>::Block anchors_;
  std::vector<Anchor> own_anchors_;
  ReferenceWindow text_;
  LongPlacer placer_;

  // The read or pair at hand.
  ReadId first_ = 0;
  std::array<Mate, 2> mates_;
  bool has_short_placements_ = false;
  Mate* due_ = nullptr;  ///< Whose last placement is to be traced. Null for that of a short read.
};

}  // namespace shrew
