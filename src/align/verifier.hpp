#pragma once

#include <memory>
#include <vector>

#include "align/candidates.hpp"
#include "align/hit.hpp"
#include "index/index.hpp"
#include "index/sweep_needs.hpp"
#include "sweep/by_read.hpp"
#include "sweep/sweep.hpp"

namespace shrew {

/// Turns candidates into hits in one sweep of the text.
class Verifier {
 public:
  /// What is worth reporting.
  struct Rules {
    Scoring scoring;
    /// A diagonal that scores less than an exact match of this length holds only a chance occurrence of a
    /// seed's last bases.
    int least_matches = 0;
    /// Hit::end_cost is only worked out for hits that score less.
    int least_score = 0;
    int widest_band = kWideBand;  ///< For the best candidates. One of kBands.
    /// For each read: a hit that loses this much is dropped. 0 if none is.
    std::function<int(ReadId)> useless_loss;
  };
  using Sink = std::function<void(ThreadId, const Hit&)>;
  static constexpr SweepNeeds kNeeds = sweep_of(IndexFile::kText);

  /// What more a thread needs if Rules::widest_band is above kWideBand, for reads of up to this length.
  [[nodiscard]] static uint64_t more_bytes(int widest_band, uint64_t read_length);

  Verifier(Engine& engine, const Index& index, const ReadSet& reads);
  ~Verifier();

  void add(ThreadId thread, const Candidate& candidate);
  /// Empties `loci`, and adds each of their diagonals once.
  void add_all(ByRead<ReadLocus>& loci);

  /// Reports each candidate's best alignment.
  void score(const Rules& rules, const Sink& sink);

  /// Shows each candidate's read along its strand, and the text that it faces with a margin at both ends.
  using Visitor = std::function<void(ThreadId, const Candidate&, Bases read, Bases text, const TextSpan&)>;
  void show_each(const std::function<int(const Candidate&)>& margin_of, const Visitor& visit);

 private:
  class ThreadScorer;

  [[nodiscard]] TextSpan span_of(const Candidate& candidate, int band) const {
    return {candidate.contig, candidate.diagonal - band,
            static_cast<uint32_t>(reads_.length(candidate.read) + candidate.reach + 2 * band)};
  }
  template <class Step>
  void sweep(Step step);

  Engine& engine_;
  const Reference& reference_;
  const ReadSet& reads_;
  Sweep<Candidate> candidates_;
};

}  // namespace shrew
