#pragma once

#include <vector>

#include "index/locus.hpp"
#include "index/reference.hpp"

namespace shrew {

/// A diagonal that is worth a look in the text.
struct Candidate {
  int64_t diagonal : 42;
  uint64_t reach : 20;  ///< If not 0, the read is somewhere on this many diagonals from `diagonal` on.
  uint64_t strand : 1;
  uint64_t may_widen : 1;  ///< Among the read's best, so that long gaps are looked for too.
  ReadId read;
  ContigId contig;

  bool operator==(const Candidate&) const = default;
};
static_assert(sizeof(Candidate) == 16);

[[nodiscard]] inline Candidate candidate_at(const Locus& locus, const Reference& reference, bool may_widen) {
  return {locus.diagonal, 0,          locus.strand,
          may_widen,      locus.read, reference.contig_at(locus.diagonal + locus.offset)};
}

/// Chains a read's loci, and picks the diagonals of the better chains. A chain is the seeds that lie within
/// kNarrowBand of a diagonal, and each of its seeds is one vote.
class alignas(64) CandidatePicker {
 public:
  /// The seed number of loci that must be looked at whatever their votes.
  static constexpr uint8_t kAlwaysPicked = 255;

  struct Rules {
    uint32_t vote_margin;  ///< A chain with this many votes less than the best is left out.
    uint32_t most_picked;  ///< Beyond this many, so are the chains with the fewest votes.
  };

  explicit CandidatePicker(const Reference& reference) : reference_(reference) {}

  /// `loci` are those of one read's `seeds` seeds, sorted. The result is valid until the next call.
  [[nodiscard]] std::span<const Candidate> pick(std::span<const Locus> loci, uint32_t seeds,
                                                const Rules& rules);
  /// The most votes of a chain that the last pick() left out.
  [[nodiscard]] uint32_t most_votes_left_out() const { return most_votes_left_out_; }
  /// Whether it had to leave out chains within the vote margin.
  [[nodiscard]] bool was_crowded() const { return crowded_; }

 private:
  struct Chain {
    const Locus* locus;
    uint8_t votes;
    uint8_t first_seed;
    uint8_t last_seed;
    bool always_picked;
  };

  void chain(std::span<const Locus> loci);

  const Reference& reference_;
  std::vector<Chain> chains_;
  std::vector<Candidate> picked_;
  uint32_t most_votes_left_out_ = 0;
  bool crowded_ = false;
};

}  // namespace shrew
