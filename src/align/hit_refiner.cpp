#include "align/hit_refiner.hpp"

#include <cmath>

#include "core/phred.hpp"

namespace shrew {
namespace {

/// What a doubtful base is worth, as shares of a sound one.
struct Trust {
  double in_match;     ///< Against a random base.
  double in_mismatch;  ///< Against a match.
};

/// These are ratios of log-likelihoods. `doubt` is the chance that the base is wrong.
Trust trust_of(double doubt) {
  constexpr double kMatchPhred = 6;
  constexpr double kMismatchPhred = 28;
  constexpr size_t kSteps = 256;
  static const std::array<Trust, kSteps> kTrusts = [] {
    std::array<Trust, kSteps> trusts{};
    for (size_t step = 1; step < kSteps; ++step) {
      const double wrong = static_cast<double>(step) / kSteps;
      trusts[step] = {phred_of(0.25 / (1 - wrong)) / kMatchPhred,
                      phred_of(wrong / 3 / (1 - wrong)) / kMismatchPhred};
    }
    return trusts;
  }();
  return kTrusts[static_cast<size_t>(doubt * kSteps)];
}

}  // namespace

/// Scores the bases of one hit, both plainly and with what their qualities say.
class HitRefiner::BaseScorer {
 public:
  BaseScorer(const ReadSet& reads, const Scoring& scoring, const Hit& hit, const PackedString& read,
             const PackedString& text)
      : scoring_(scoring),
        hit_(hit),
        read_(read),
        text_(text),
        length_(static_cast<int>(read.size())),
        doubtful_(reads.doubtful_bits(hit.read)) {
    const Trust trust = trust_of(reads.doubt(hit.read));
    const double match = scoring.match * trust.in_match;
    scores_ = {{{static_cast<double>(scoring.match), static_cast<double>(-scoring.mismatch)},
                {match, match - scoring.mismatch_loss() * trust.in_mismatch}}};
  }

  /// Hit::quality_gain, for a hit that consists of `stretches`.
  [[nodiscard]] int16_t gain(std::span<const Stretch> stretches) const {
    // Where a doubtful tail is clipped is chance. So each end goes on as far as it pays.
    double gain = extension(hit_.begin - 1, -1, stretches.front().offset, scoring_.left_clip(hit_.strand)) +
                  extension(hit_.end, 1, stretches.back().offset, scoring_.right_clip(hit_.strand));
    // Counted and not summed, so that equally good hits are exactly equal on either strand.
    int bases = 0;
    int mismatches = 0;
    for (const Stretch& stretch : stretches) {
      for_each_doubtful(stretch, [&](int at) {
        const Base faced = text_[stretch.offset + at];
        if (faced >= kBaseCount) return;
        ++bases;
        mismatches += static_cast<int>(faced != read_[at]);
      });
    }
    gain +=
        (bases - mismatches) * (scores_[1][0] - scores_[0][0]) + mismatches * (scores_[1][1] - scores_[0][1]);
    return static_cast<int16_t>(
        std::clamp<int64_t>(std::llround(Hit::kGainUnits * gain), INT16_MIN, INT16_MAX));
  }

 private:
  /// From the read as sequenced to the hit's strand, or back.
  [[nodiscard]] int turned(int at) const { return hit_.strand == kForwardStrand ? at : length_ - 1 - at; }

  template <class Visit>
  void for_each_doubtful(const Stretch& stretch, Visit visit) const {
    const int begin = hit_.strand == kForwardStrand ? stretch.begin : length_ - stretch.end;
    const int end = begin + stretch.end - stretch.begin;
    for (int from = begin / 64 * 64; from < end; from += 64) {
      uint64_t left = doubtful_[from / 64] & ~low_bits(std::max(0, begin - from));
      if (end - from < 64) left &= low_bits(end - from);
      for (; left != 0; left &= left - 1) visit(turned(from + std::countr_zero(left)));
    }
  }

  [[nodiscard]] double extension(int from, int step, int offset, int clip_penalty) const {
    const int most_drop = 3 * scoring_.mismatch_loss();
    double best = 0;
    double score = 0;
    const int end = step < 0 ? -1 : length_;
    for (int at = from; at != end && score > best - most_drop; at += step) {
      const Base own = read_[at];
      const Base faced = text_[offset + at];
      if (faced == kOutsideContig) break;
      const auto bit = static_cast<uint32_t>(turned(at));
      // Looked up, since no branch predictor can tell a match from a mismatch.
      score += (own | faced) >= kBaseCount
                   ? -Scoring::kAmbiguousPenalty
                   : scores_[doubtful_[bit / 64] >> bit % 64 & 1][static_cast<size_t>(own != faced)];
      best = std::max(best, at + step == end ? score + clip_penalty : score);
    }
    return best;
  }

  const Scoring& scoring_;
  const Hit& hit_;
  const PackedString& read_;
  const PackedString& text_;
  const int length_;
  const std::span<const uint64_t> doubtful_;
  std::array<std::array<double, 2>, 2> scores_{};  ///< Of a sound and a doubtful base, in a match and not.
};

HitRefiner::HitRefiner(const ReadSet& reads, const Scoring& scoring, int least_score)
    : reads_(reads), scoring_(scoring), least_score_(least_score) {
  for (size_t own = 0; own < kCodes; ++own)
    for (size_t faced = 0; faced < kCodes; ++faced)
      scores_[own][faced] = own == faced ? scoring.match : -scoring.penalty(own, faced);
}

void HitRefiner::refine(Hit& hit, const PackedString& text, int offset) {
  const uint32_t length = reads_.length(hit.read);
  const int aligned = hit.aligned_score(scoring_, length);
  // No end costs more than its clip would have.
  const int most_cost = (hit.begin == 0 ? scoring_.left_clip(hit.strand) : 0) +
                        (hit.end == length ? scoring_.right_clip(hit.strand) : 0);
  const bool needs_end_cost = aligned < least_score_ && aligned + most_cost >= least_score_;
  const bool needs_gain = reads_.has_doubtful(hit.read) && !is_chance(hit);
  if (!needs_end_cost && !needs_gain) return;

  reads_.copy(hit.read, hit.strand, packed_read_);
  packed_read_.unpack(read_);
  text.unpack(text_);
  if (!split_at_one_gap(hit, offset)) {
    // Poor copies of repeats have many gaps, and are too many to trace. They only gain beyond their ends.
    if (needs_end_cost || 3 * aligned >= 2 * score_of_sound_bases(hit.read)) {
      trace(hit, offset);
    } else {
      stretches_ = {{hit.begin, hit.begin, offset - hit.drift}, {hit.end, hit.end, offset}};
    }
  }
  if (needs_end_cost) hit.end_cost = std::max(0, local_score(text) - aligned);
  if (needs_gain) hit.quality_gain = BaseScorer(reads_, scoring_, hit, packed_read_, text).gain(stretches_);
}

int16_t HitRefiner::quality_gain(const Hit& ungapped, const PackedString& read,
                                 const PackedString& text) const {
  if (is_chance(ungapped)) return 0;
  const Stretch whole{ungapped.begin, ungapped.end, 0};
  return BaseScorer(reads_, scoring_, ungapped, read, text).gain({&whole, 1});
}

int HitRefiner::score_of_sound_bases(ReadId read) const {
  uint32_t sound = reads_.length(read);
  for (const uint64_t word : reads_.doubtful_bits(read)) sound -= std::popcount(word);
  return scoring_.perfect(sound);
}

bool HitRefiner::is_chance(const Hit& hit) const {
  const int aligned = hit.aligned_score(scoring_, reads_.length(hit.read));
  return aligned < least_score_ && 2 * aligned < score_of_sound_bases(hit.read);
}

bool HitRefiner::split_at_one_gap(const Hit& hit, int offset) {
  const auto score_at = [&](int at, int shift) { return scores_[read_[at]][text_[shift + at]]; };
  const int first_offset = offset - hit.drift;
  const int inserted = std::max(0, -hit.drift);
  int score = hit.drift > 0   ? -scoring_.deletion_open - hit.drift * scoring_.deletion_extend
              : hit.drift < 0 ? -scoring_.insertion_open - inserted * scoring_.insertion_extend
                              : 0;
  for (int at = hit.begin + inserted; at < hit.end; ++at) score += score_at(at, offset);
  const int wanted = hit.aligned_score(scoring_, read_.size());
  // The gap moves to the right, a base at a time.
  for (int gap = hit.begin + 1; gap + inserted < hit.end; ++gap) {
    score += score_at(gap - 1, first_offset) - score_at(gap - 1 + inserted, offset);
    if (score != wanted) continue;
    stretches_ = {{hit.begin, gap, first_offset}, {gap + inserted, hit.end, offset}};
    return true;
  }
  return false;
}

void HitRefiner::trace(const Hit& hit, int offset) {
  const int padding = hit.margin() - offset;
  text_.insert(text_.begin(), padding, kOutsideContig);
  text_.resize(read_.size() + 2 * hit.margin(), kOutsideContig);
  traceback_.align(read_, text_, hit.margin(), scoring_, hit, alignment_);

  stretches_.clear();
  alignment_.for_each_stretch([&](int in_read, int in_text, int length) {
    stretches_.push_back({in_read, in_read + length, in_text - padding - in_read});
  });
}

int HitRefiner::local_score(const PackedString& text) const {
  int best = 0;
  int score = 0;
  const auto add = [&](int points) {
    score = std::max(0, score + points);
    best = std::max(best, score);
  };
  const Stretch* last = nullptr;
  for (const Stretch& stretch : stretches_) {
    const int inserted = last != nullptr ? stretch.begin - last->end : 0;
    const int deleted = last != nullptr ? stretch.offset - last->offset + inserted : 0;
    if (inserted > 0) add(-scoring_.insertion_open - inserted * scoring_.insertion_extend);
    if (deleted > 0) add(-scoring_.deletion_open - deleted * scoring_.deletion_extend);
    for (int at = stretch.begin; at < stretch.end; ++at) add(scores_[read_[at]][text[stretch.offset + at]]);
    last = &stretch;
  }
  return best;
}

}  // namespace shrew
