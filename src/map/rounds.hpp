#pragma once

#include "align/verifier.hpp"
#include "map/batch_job.hpp"
#include "search/adaptive_seeds.hpp"
#include "search/rare_segments.hpp"

namespace shrew {

/// The two rounds of searching that give a batch its hits and their proofs.
class Rounds {
 public:
  Rounds(const BatchJob& job, std::span<ReadState> states)
      : job_(job), engine_(job.engine), reads_(job.reads), lengths_(job.index.shape()), states_(states) {}

  [[nodiscard]] ReadState& state(ReadId read) { return states_[read]; }
  [[nodiscard]] SeedLayout segments_of(ReadId read) const;

  [[nodiscard]] Verifier::Rules verifier_rules() const;

  /// Locates each read's rare segments, and aligns the best chains of them.
  void first(const Verifier::Sink& sink);
  /// Does for each read what its SecondRound asks.
  void second(const Verifier::Sink& sink);

 private:
  [[nodiscard]] SeedLayout short_seeds_of(ReadId read) const;
  [[nodiscard]] Proof proof_of(ReadId read, uint32_t segments, std::array<SegmentMask, 2> unfollowed) const;
  void locate_segments(ByRead<ReadLocus>& loci);
  void run_pruning_search(Locator& locator);
  void search_again(ByRead<ReadLocus>& loci);
  void add_rare_segments(RareSegments& search);
  void find_short_seeds(Locator& locator, AdaptiveSeeds& adaptive);
  template <class Pick>
  void verify(ByRead<ReadLocus>& loci, const Verifier::Sink& sink,
              SeedLayout (Rounds::*layout_of)(ReadId) const, Pick pick);

  const BatchJob& job_;
  Engine& engine_;
  const ReadSet& reads_;
  const SeedLengths lengths_;
  const std::span<ReadState> states_;
};

}  // namespace shrew
