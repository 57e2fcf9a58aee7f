// Chains anchors by dynamic programming, after Li (2018). A link earns the bases that its seed adds, and pays
// for the gap that it implies: by its length if that is short, and by the logarithm otherwise. Invariant:
// along a chain, both the offsets and the positions rise.

#pragma once

#include <vector>

#include "index/contigs.hpp"
#include "modes/long/anchor.hpp"

namespace shrew {

struct Chain {
  std::span<const Anchor> anchors;
  ContigId contig;
  int score;

  [[nodiscard]] Strand strand() const { return anchors.front().strand(); }
};

class Chainer {
 public:
  Chainer(const Contigs& contigs, uint32_t seed_length) : contigs_(contigs), seed_length_(seed_length) {}

  /// `anchors` are sorted. No two chains share one. They come in no order, and last until the next call.
  [[nodiscard]] std::span<Chain> chain(std::span<const Anchor> anchors, uint32_t read_length,
                                       int least_score);

 private:
  static constexpr uint32_t kNone = UINT32_MAX;

  /// The best chain that ends with an anchor.
  struct Link {
    int score;
    uint32_t previous;
  };

  void link(std::span<const Anchor> anchors);
  void try_link(std::span<const Anchor> anchors, uint32_t from, uint32_t to);
  void collect(std::span<const Anchor> anchors, uint32_t read_length, int least_score);

  const Contigs& contigs_;
  const int64_t seed_length_;
  std::vector<Link> links_;
  std::vector<uint64_t> order_;
  std::vector<Anchor> chained_;
  std::vector<Chain> chains_;
};

}  // namespace shrew
