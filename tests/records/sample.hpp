#pragma once

// A genome full of repeats, and reads from it whose origins are known. The pinned records depend on every
// letter, so each statement here draws from the generator in an order that C++ defines, and none uses a
// standard distribution or floating point.

#include <array>

#include "support/simulation.hpp"

namespace shrew::test {

struct SampledRead {
  std::string letters;
  std::string qualities;
  std::string contig;
  int64_t position = 0;  ///< Of its leftmost base, from 0.
  bool reversed = false;
};

using SampledPair = std::array<SampledRead, 2>;

struct Library {
  size_t pairs = 0;
  size_t shortest_read = 100;
  size_t longest_read = 100;
  /// Most reads have far fewer. Sequencing errors come on top.
  size_t most_edits = 10;
};

/// Three contigs of about `length` bases in all. Over half of them lie in diverged copies and tandem arrays.
[[nodiscard]] Sequences repetitive_genome(Random& random, size_t length);
/// Inward-facing pairs from both strands, with mismatches, indels and qualities that tell of their errors.
[[nodiscard]] std::vector<SampledPair> sample_pairs(Random& random, const Sequences& genome,
                                                    const Library& library);
/// Makes every third pair chimeric, foreign, ambiguous or otherwise odd. Their origins no longer hold.
void add_oddities(Random& random, std::vector<SampledPair>& pairs);
/// The first (0) or second (1) reads, each named by its pair's number.
[[nodiscard]] std::string fastq_of_mate(const std::vector<SampledPair>& pairs, size_t mate);

}  // namespace shrew::test
