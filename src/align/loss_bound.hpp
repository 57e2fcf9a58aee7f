// A quick lower bound on what an alignment in a band loses. The read is cut into words of eight bases. A word
// that occurs nowhere in the band is broken by every alignment there, and loses Scoring::break_loss.

#pragma once

#include <cstring>

#include "align/scoring.hpp"

namespace shrew {

/// Whether every alignment within `band` of the middle diagonal loses at least `loss`. `text` has `band` more
/// bases than `read` at each end, and neither may hold an N.
[[nodiscard]] inline bool must_lose(Bases read, Bases text, int band, const Scoring& scoring, int loss) {
  constexpr size_t kWordBases = sizeof(uint64_t);
  const auto word_at = [](Bases bases, size_t at) {
    uint64_t word = 0;
    std::memcpy(&word, &bases[at], sizeof word);
    return word;
  };
  const int break_loss = scoring.break_loss(kWordBases);
  for (size_t at = 0; at + kWordBases <= read.size() && loss > 0; at += kWordBases) {
    const uint64_t word = word_at(read, at);
    if (word == word_at(text, at + band)) continue;
    bool occurs = false;
    for (int shift = 0; shift <= 2 * band; ++shift) occurs |= word == word_at(text, at + shift);
    loss -= occurs ? 0 : break_loss;
  }
  return loss <= 0;
}

}  // namespace shrew
