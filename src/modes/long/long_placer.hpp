// Chooses what a long read's records are. Chains are aligned from the best down: each for bases that have no
// alignment yet, and a few close rivals of the others. The best alignments that overlap little in the read
// are then its parts, and the rest set their MAPQ. Invariant: the result depends on the read alone.

#pragma once

#include "modes/long/chain_aligner.hpp"
#include "modes/long/long_options.hpp"
#include "records/aligned.hpp"

namespace shrew {

struct LongPlacement {
  LongAlignment alignment;
  Role role = Role::kSecondary;
  uint8_t mapq = 0;
  int next_best = 0;  ///< XS.
};

/// A long read's bases, along whichever strand was last asked for.
class LongRead {
 public:
  void assign(std::string_view letters);
  [[nodiscard]] uint32_t length() const { return bases_.size(); }
  /// They last until the next call.
  [[nodiscard]] Bases along(Strand strand);

 private:
  std::vector<Base> bases_;
  Strand strand_ = kForwardStrand;
};

class LongPlacer {
 public:
  LongPlacer(const Index& index, const LongOptions& options, ReferenceWindow& text);

  /// The primary, the supplementaries, and then any secondaries. `hash` breaks ties.
  [[nodiscard]] std::vector<LongPlacement> place(LongRead& read, uint32_t hash,
                                                 std::span<const Anchor> anchors);

 private:
  /// Bases of the read as sequenced.
  struct Span {
    int64_t begin;
    int64_t end;

    [[nodiscard]] int64_t size() const { return end - begin; }
    [[nodiscard]] int64_t shared_with(Span other) const {
      return std::max<int64_t>(0, std::min(end, other.end) - std::max(begin, other.begin));
    }
  };
  struct Found {
    LongPlacement placement;
    Span span;
    double chain_score;  ///< Its share of it.
    bool claims_bases;   ///< It is a part. Until choose_parts(), that is a guess from its chain.
    int aligned_rivals = 0;
  };
  struct UnalignedChain {
    Span span;
    int score;
  };

  [[nodiscard]] Span span_of(Strand strand, int64_t begin, int64_t end) const;
  /// Orders those on ALT contigs last, then the better first, and equal ones at random.
  [[nodiscard]] std::tuple<bool, int, uint64_t> rank_of(ContigId contig, int score, int64_t position) const;
  /// The one that claims most of `span`, if those that claim bases cover half of it.
  [[nodiscard]] Found* claimant_of(Span span);
  void align_chains(LongRead& read, std::span<Chain> chains, const LongScoring& scoring);
  [[nodiscard]] bool needs_second_try() const;
  [[nodiscard]] std::vector<std::pair<int64_t, int64_t>> inversions_within(
      const Chain& chain, std::span<const Chain> chains) const;
  void add(const Chain& chain, LongAlignment alignment, bool claims_bases);
  void choose_parts();
  void weigh(Found& part) const;

  const Reference& reference_;
  const LongOptions& options_;
  const uint32_t seed_length_;
  const uint64_t genome_bases_;
  Chainer chainer_;
  PathAligner aligner_;

  // The read at hand.
  uint32_t length_ = 0;
  uint32_t hash_ = 0;
  LongScoring scoring_;
  std::vector<Found> found_;
  std::vector<UnalignedChain> unaligned_;
};

}  // namespace shrew
