// A base is predictable if it lies in a stretch where most bases repeat the one a short period before. Such
// stretches are common in any genome, and failing reads end in them, so a match of one says little about
// where a read belongs. Invariant: that never changes the order of the hits that compete with the best
// telling hit.

#include "place/appraiser.hpp"

#include "core/cpu.hpp"
#include "place/tuning.hpp"

namespace shrew {
namespace {

constexpr uint64_t kLowerBits = 0x5555555555555555;
/// Every period of up to six divides one of these.
constexpr std::array<uint32_t, 3> kPeriods = {4, 5, 6};
/// So many bases of a window must repeat. Poly-G with an error in ten bases still passes, and a random read
/// of 150 bases does once in 30,000 times.
constexpr uint32_t kWindow = 24;
constexpr int kLeastRepeating = 18;
constexpr uint32_t kWindowStride = 8;

/// Leaves out the odd bases that repeat by chance, where a window reaches beyond the stretch.
constexpr uint64_t in_runs_of_three(uint64_t bits) {
  const uint64_t starts = bits & bits >> 2 & bits >> 4;
  return starts | starts << 2 | starts << 4;
}

}  // namespace

bool Appraiser::find_simple_repeats(const ReadSet& reads, ReadId read) {
  reads.copy(read, kForwardStrand, read_);
  predictable_.clear();
  for (uint32_t from = 0; from + kLeastRepeating < read_.size(); from += kWindowStride) {
    uint64_t bases = 0;
    std::memcpy(&bases, read_.bytes() + from / 4, sizeof bases);
    uint64_t found = 0;
    for (const uint32_t period : kPeriods) {
      const uint64_t differ = bases ^ bases >> 2 * period;
      const uint32_t count = std::min(kWindow, read_.size() - from - period);
      const uint64_t same = ~(differ | differ >> 1) & kLowerBits & low_bits(2 * count);
      if (std::popcount(same) >= kLeastRepeating) found |= in_runs_of_three(same) << 2 * period;
    }
    if (found == 0) continue;
    predictable_.resize(read_.words().size() + 1);
    const uint32_t shift = 2 * (from % kPackedWordBases);
    predictable_[from / kPackedWordBases] |= found << shift;
    predictable_[from / kPackedWordBases + 1] |= found >> 1 >> (63 - shift);
  }
  // An N is held as some base, but has earned nothing that could be taken off.
  for (size_t word = 0; !read_.is_plain() && word + 1 < predictable_.size(); ++word)
    predictable_[word] &= ~read_.others()[word];
  return !predictable_.empty();
}

int Appraiser::predictable_bases(std::pair<int, int> stretch) const {
  const auto before = [&](uint32_t end) {
    int count = std::popcount(predictable_[end / kPackedWordBases] & low_bits(2 * (end % kPackedWordBases)));
    for (uint32_t word = 0; word < end / kPackedWordBases; ++word) count += std::popcount(predictable_[word]);
    return count;
  };
  return before(stretch.second) - before(stretch.first);
}

std::span<const Worth> Appraiser::appraise(const ReadSet& reads, ReadId read, const Scoring& scoring,
                                           std::span<const Hit> hits, size_t first_alt) {
  const uint32_t length = reads.length(read);
  // A lone hit of a whole read is no simple repeat, or it would have rivals.
  if (hits.empty() || (hits.size() == 1 && hits[0].bases() == static_cast<int>(length))) return {};
  worths_.clear();
  bool has_repeats = false;
  run_for_this_cpu([&] {
    has_repeats = find_simple_repeats(reads, read);
    if (!has_repeats && !reads.has_doubtful(read)) return;
    for (const Hit& hit : hits) {
      const int predictable = has_repeats ? predictable_bases(hit.as_sequenced(length)) : 0;
      worths_.push_back(
          {static_cast<float>(hit.score) + static_cast<float>(hit.quality_gain) / Hit::kGainUnits,
           static_cast<float>(1 - (1 - kPredictableShare) * predictable / hit.bases())});
    }
  });
  if (!has_repeats) return worths_;

  const auto telling_score = [&](size_t i) {
    return worths_[i].telling_share * hits[i].local_score(scoring, length);
  };
  const auto is_telling = [&](size_t i) {
    const bool is_mostly_repeat = worths_[i].telling_share < (1 + kPredictableShare) / 2;
    return is_mostly_repeat ? telling_score(i) >= scoring.perfect(kLeastMatches)
                            : hits[i].local_score(scoring, length) >= scoring.perfect(kLeastPairedMatches);
  };
  const Hit* best_telling = nullptr;
  for (size_t i = 0; i < first_alt; ++i)
    if (is_telling(i) && (best_telling == nullptr || hits[i].score > best_telling->score))
      best_telling = &hits[i];
  // A hit of little but a simple repeat must not outweigh a telling hit of the read's other bases.
  for (size_t i = 0; best_telling != nullptr && i < hits.size(); ++i)
    if (!is_telling(i) && !compete(hits[i], *best_telling, length))
      worths_[i].score =
          std::min(worths_[i].score, telling_score(i) - scoring.clip_5_prime - scoring.clip_3_prime);
  return worths_;
}

}  // namespace shrew
