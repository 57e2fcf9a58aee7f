#pragma once

#include "align/verifier.hpp"
#include "modes/aln/aln_options.hpp"
#include "modes/aln/hit_tally.hpp"
#include "records/results.hpp"
#include "search/locator.hpp"
#include "search/pruning_search.hpp"

namespace shrew {

/// Finds the best hits of each read and those of one stratum more, searching no deeper than that takes.
class Strata {
 public:
  /// The unlocated rows and the matches come first, and then the loci and the hits take the matches' place.
  static constexpr SweepNeeds kNeeds =
      together({sets_by_read(1),
                in_turn({together({sets_by_read(1), in_turn({PruningSearch::kNeeds, Locator::kNeeds})}),
                         together({sets_by_read(2), in_turn({Locator::kNeeds, Verifier::kNeeds})})})});

  /// Sets each read's ZP in `results`.
  Strata(const BatchJob& job, const AlnOptions& options, Results<AlnPlacement>& results);

  /// The best hits of each read go to `kept`: all that its record could need, and so many for pairing.
  void run(ByRead<AlnHit>& kept);
  [[nodiscard]] HitCounts counts(ReadId read) const { return states_[read].counts; }

 private:
  struct State {
    HitCounts counts;
    Stratum stratum;  ///< What is being searched.
  };
  /// Ungapped hits that are only counted.
  struct Unlocated {
    uint64_t count;
    uint64_t drawn;  ///< So many more were located, and stand for them.
    ReadId read;
    uint32_t mismatches;

    bool operator<(const Unlocated& other) const { return mismatches < other.mismatches; }
  };

  [[nodiscard]] uint32_t edits_of(ReadId read) const;
  /// Whether the read goes to the text as soon as a segment has matched.
  [[nodiscard]] bool is_long(ReadId read) const;
  void search(bool long_reads, ByRead<PartialMatch>& matches);
  [[nodiscard]] std::unique_ptr<ByRead<ReadLocus>> find_loci(ByRead<Unlocated>& unlocated);
  void choose_rows(ThreadId thread, ReadId read, ByRead<PartialMatch>::Block& matches, Locator& locator,
                   ByRead<Unlocated>& counted) const;
  void verify(ByRead<ReadLocus>& loci, ByRead<AlnHit>& hits);
  /// Closes a read whose hits are in `tally`, unless it needs another stratum.
  void judge(ThreadId thread, ReadId read, HitTally& tally, ByRead<AlnHit>& kept);
  /// Moves on to the next stratum that the read needs. False if there is none.
  [[nodiscard]] bool deepen(ReadId read, const HitTally::Rank* best);

  const BatchJob& job_;
  const AlnOptions& options_;
  const GapRules rules_;
  const SeedRule seed_;
  const uint32_t most_kept_;
  Results<AlnPlacement>& results_;
  std::vector<State> states_;
  std::vector<uint8_t> is_open_;
};

}  // namespace shrew
