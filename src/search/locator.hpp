#pragma once

#include "index/index.hpp"
#include "index/locus.hpp"
#include "index/sweep_needs.hpp"
#include "sweep/by_read.hpp"
#include "sweep/sweep.hpp"

namespace shrew {

/// What a located row says about its read.
struct LocusLabel {
  ReadId read;
  Strand strand;
  uint8_t seed;
  int32_t offset;  ///< The row's position less the diagonal to report.
};

/// Turns forward rows and SA samples into loci. Rows walk to a sample in sweeps of the BWT, and one sweep of
/// the SA file then reads all samples.
class Locator {
 public:
  static constexpr SweepNeeds kNeeds =
      together({sweep_of(IndexFile::kForwardBwt, 2), sweep_of(IndexFile::kForwardSa)});

  Locator(Engine& engine, const Index& index);

  void add_samples(ThreadId thread, Interval samples, const LocusLabel& label);
  /// Each row is looked at up to `steps` times on its walk. With fewer than the sampling step, those that do
  /// not reach a sample are dropped, so the caller must have found them another way.
  void add_rows(ThreadId thread, Interval rows, uint32_t steps, const LocusLabel& label);
  /// Locates `count` of `rows`, from one that `hash` chooses on.
  void add_some_rows(ThreadId thread, Interval rows, uint64_t count, uint32_t hash, const LocusLabel& label);

  void run(ByRead<ReadLocus>& loci);
  void run(const std::function<void(ThreadId, const ReadLocus&)>& on_locus);

 private:
  struct Task {
    uint64_t first : kCoordinateBits;
    /// Of samples, their number. Of rows, a bit for each from `first` on that is still walking.
    uint64_t members : 64 - kCoordinateBits;
    uint32_t read : 31;
    uint32_t strand : 1;
    int16_t offset;
    uint8_t seed;
    uint8_t steps;  ///< That a walk may still take.

    [[nodiscard]] Task at(uint64_t new_first, uint64_t new_members) const {
      return {new_first, new_members, read, strand, offset, seed, steps};
    }
  };
  static_assert(sizeof(Task) == 16 && Locus::kMostOffset <= INT16_MAX && kMaxSaStep <= UINT8_MAX);

  template <class OnLocus>
  void locate(const OnLocus& on_locus);
  template <class Report>
  void step_back(ThreadId thread, const Task& task, FileView& bwt, const Report& report);
  [[nodiscard]] static Task task_of(uint64_t first, uint64_t members, uint32_t steps,
                                    const LocusLabel& label);

  const FmIndex& index_;
  Sweep<Task> walks_;
  Sweep<Task> samples_;
};

}  // namespace shrew
