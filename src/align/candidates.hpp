#pragma once

#include <array>
#include <vector>

#include "index/locus.hpp"
#include "index/reference.hpp"

namespace shrew {

/// A diagonal that is worth a look in the text.
struct Candidate {
  /// What it is to its read, which decides how hard gaps are looked for beyond its own `band`.
  enum class Rank : uint8_t {
    kRival,  ///< It only matters if it comes close to the best. It gets kNarrowBand if it then needs a gap.
    kUsual,  ///< It gets kNarrowBand if it shows promise without gaps.
    kBest,   ///< It gets the widest band in that case.
  };

  int64_t diagonal : 42;
  uint64_t reach : 17;  ///< If not 0, the read is somewhere on this many diagonals from `diagonal` on.
  uint64_t strand : 1;
  uint64_t band : 4;  ///< The number in kBands of the band that it gets if gaps could improve it.
  ReadId read : 23;
  bool is_drawn : 1;  ///< See Locus::kDrawn.
  Rank rank;
  ContigId contig;

  bool operator==(const Candidate&) const = default;
};
static_assert(sizeof(Candidate) == 16 && kReadIdBits <= 23);

[[nodiscard]] inline Candidate candidate_at(ReadId read, Locus locus, const Reference& reference,
                                            uint32_t band) {
  return {locus.diagonal(),
          0,
          locus.strand(),
          band,
          read,
          false,
          Candidate::Rank::kUsual,
          reference.contig_at(locus.position())};
}

/// For a read that lies somewhere from `first_diagonal` to `last_diagonal`.
[[nodiscard]] inline Candidate candidate_between(ReadId read, Strand strand, ContigId contig,
                                                 int64_t first_diagonal, int64_t last_diagonal,
                                                 uint32_t band) {
  return {first_diagonal,
          static_cast<uint64_t>(last_diagonal - first_diagonal + 1),
          strand,
          band,
          read,
          false,
          Candidate::Rank::kBest,
          contig};
}

/// Chains a read's loci, and picks the diagonals of the better chains. A chain is the seeds that lie within a
/// band around one diagonal, and each of its seeds is one vote. So an alignment whose gaps fit that band
/// gives each of its diagonals a vote for every seed that it matches exactly.
class alignas(64) CandidatePicker {
 public:
  struct Rules {
    uint32_t vote_margin;     ///< A chain with this many votes less than the best is left out.
    uint32_t most_picked;     ///< Beyond this many, so are the chains with the fewest votes.
    uint32_t most_tied;       ///< Beyond about this many, so are some of those with the most.
    bool proves;              ///< A proof rests on every locus, and not only on those without a seed.
    uint32_t fill_up_to = 0;  ///< If fewer are picked, the next best get a quick look as rivals.
  };

  explicit CandidatePicker(const Reference& reference) : reference_(reference) {}

  /// `loci` are those of the read's `seeds` seeds, sorted. The best candidates and those that a proof rests
  /// on get kNarrowBand, and the others the narrowest. `hash` draws among equal chains. The result is valid
  /// until the next call.
  [[nodiscard]] std::span<Candidate> pick(ReadId read, uint32_t hash, std::span<const Locus> loci,
                                          uint32_t seeds, int chain_band, const Rules& rules);
  /// The most votes of a chain that the last pick() left out.
  [[nodiscard]] uint32_t most_votes_left_out() const { return most_votes_left_out_; }
  /// Whether it had to leave out chains within the vote margin.
  [[nodiscard]] bool was_crowded() const { return crowded_; }

 private:
  struct Chain {
    Locus locus;
    uint8_t votes;
    uint8_t first_seed;
    uint8_t last_seed;
    bool always_picked;
    bool has_no_seed;
    bool is_drawn;
  };

  [[nodiscard]] size_t on_first_diagonal(std::span<const Locus> loci) const;
  [[nodiscard]] std::span<const Chain> chain(std::span<const Locus> loci, int band);

  const Reference& reference_;
  std::vector<Chain> chains_;
  std::vector<Candidate> picked_;
  /// By number of votes: the chains that have at least so many.
  std::array<uint32_t, Locus::kTelling + 1> count_from_{};
  uint32_t most_votes_left_out_ = 0;
  bool crowded_ = false;
};

}  // namespace shrew
