#pragma once

#include "align/candidates.hpp"
#include "align/limited_aligner.hpp"
#include "map/batch_job.hpp"
#include "search/locator.hpp"

namespace shrew {

// A Hit of `aln` covers its whole read. Its score is minus its penalty, its band the bases in its gaps, and
// its end_cost its differences. If rescue_tried is set, it was found beside its mate under looser limits.

[[nodiscard]] inline uint32_t penalty_of(const Hit& hit) { return -hit.score; }
[[nodiscard]] inline uint32_t differences_of(const Hit& hit) { return hit.end_cost; }
[[nodiscard]] Hit hit_of(const LimitedAligner::Result& result, const Candidate& candidate, int64_t start,
                         uint32_t read_length);

/// Finds the best hits of each read and those of one stratum more, searching no deeper than that takes.
class Strata {
 public:
  /// Sets each read's ZP in `results`.
  Strata(const BatchJob& job, const AlnOptions& options, Results& results);

  /// The best hits of each read go to `kept`: all that its record could need, and so many for pairing.
  void run(ByRead<Hit>& kept);
  [[nodiscard]] HitCounts counts(ReadId read) const { return states_[read].counts; }

 private:
  struct State {
    HitCounts counts;
    Stratum stratum;  ///< What is being searched.
  };
  class Tally;

  [[nodiscard]] uint32_t edits_of(ReadId read) const;
  void search(ByRead<ReadLocus>& loci, ByRead<Hit>& hits);
  void choose_rows(ThreadId thread, ReadId read, ByRead<PartialMatch>::Block& matches, Locator& locator,
                   ByRead<Hit>& hits) const;
  void verify(ByRead<ReadLocus>& loci, ByRead<Hit>& hits);
  /// Moves on to the next stratum that the read needs. False if there is none.
  [[nodiscard]] bool deepen(ReadId read, const Hit* best);

  const BatchJob& job_;
  const AlnOptions& options_;
  const GapRules rules_;
  const SeedRule seed_;
  const uint32_t most_kept_;
  Results& results_;
  std::vector<State> states_;
  std::vector<uint8_t> is_open_;
};

}  // namespace shrew
