// Aligns candidates in one sweep of the text: first without gaps, and then on a band. Invariant: the band
// holds every gap that could still beat the ungapped score, up to the candidate's limit.

#include "align/verifier.hpp"

#include <limits>

#include "align/diagonal_finder.hpp"
#include "align/gapped_aligner.hpp"
#include "align/ungapped.hpp"

namespace shrew {
namespace {

/// Beside a mate there is little room for chance.
constexpr int kLeastRescueMatches = 12;
/// A clipped end of this many bases may hold another stretch of the same diagonal.
constexpr uint32_t kLeastOtherStretch = 25;
/// A diagonal with so many net matches holds more than its seed, and is worth a band that no proof needs.
constexpr int kPromisingMatches = 25;
/// A rival could have a gap if it is clipped by so many bases, and come close if it has fewer mismatches.
constexpr int kLeastClipOfGap = 6;
constexpr int kHopelessMismatches = 7;
/// Under a larger penalty for clipping, in matches, a diagonal's best alignment says little about what it
/// holds.
constexpr int kUsualClipMatches = 5;

}  // namespace

/// One thread's buffers and the alignments that wait for a full vector.
class alignas(64) Verifier::ThreadScorer {
 public:
  ThreadScorer(const Verifier& verifier, ThreadId thread, const Rules& rules, const Sink& sink)
      : verifier_(verifier),
        reads_(verifier.reads_),
        rules_(rules),
        scoring_(rules.scoring),
        sink_([thread, &sink](const Hit& hit) { sink(thread, hit); }),
        diagonal_(scoring_),
        refiner_(reads_, scoring_, rules.least_score) {
    aligners_.reserve(kBands.size());
    for (const int band : kBands)
      if (band <= std::max(kWideBand, rules.widest_band))
        aligners_.emplace_back(scoring_, band, sink_, std::bind_front(&ThreadScorer::retry, this));
  }

  void score(const Candidate& candidate, FileView& view) {
    const std::pair wanted(candidate.read, static_cast<Strand>(candidate.strand));
    if (std::exchange(in_read_, wanted) != wanted) take_read(wanted.first, wanted.second);
    fetch(candidate, 0, view);
    if (candidate.reach == 0) return score_diagonal(candidate, rules_.least_matches, view);

    if (!finder_) finder_ = std::make_unique<DiagonalFinder>();
    if (std::exchange(in_finder_, wanted) != wanted) finder_->set_read(read_);
    Candidate found = candidate;
    found.reach = 0;
    for (const uint32_t offset : finder_->find(text_)) {
      found.diagonal = candidate.diagonal + offset;
      fetch(found, 0, view);
      score_diagonal(found, kLeastRescueMatches, view);
      found.rank = Candidate::Rank::kUsual;
    }
  }

  void finish() {
    // The widest first, since each may hand hits on to a narrower one.
    for (size_t band = aligners_.size(); band-- > 0;) aligners_[band].finish();
  }

 private:
  void take_read(ReadId read, Strand strand) {
    reads_.copy(read, strand, read_);
    const int loss = rules_.useless_loss ? rules_.useless_loss(read) : 0;
    useless_score_ = loss > 0 ? scoring_.perfect(read_.size()) - loss : std::numeric_limits<int>::min();
  }

  void fetch(const Candidate& candidate, int band, FileView& view) {
    verifier_.reference_.copy(verifier_.span_of(candidate, band), view, text_);
  }

  /// The best stretch from `first` to `last`, if no clip cost more than `most_clip`.
  [[nodiscard]] Hit ungapped_hit(const Candidate& candidate, uint32_t first, uint32_t last,
                                 int most_clip = Scoring::kMostPenalty) const {
    const auto strand = static_cast<Strand>(candidate.strand);
    const int left_clip = std::min(scoring_.left_clip(strand), most_clip);
    const int right_clip = std::min(scoring_.right_clip(strand), most_clip);
    const Ungapped best = diagonal_.best(first, last, left_clip, right_clip);
    return {.diagonal = candidate.diagonal,
            .read = candidate.read,
            .contig = candidate.contig,
            .score = best.score - (best.begin > 0 ? scoring_.left_clip(strand) - left_clip : 0) -
                     (best.end < read_.size() ? scoring_.right_clip(strand) - right_clip : 0),
            .begin = static_cast<uint16_t>(best.begin),
            .end = static_cast<uint16_t>(best.end),
            .strand = strand,
            .band = 0,
            .is_drawn = candidate.is_drawn};
  }

  /// Adds what only hits that may be reported need.
  [[nodiscard]] Hit completed(Hit hit) const {
    if (hit.score <= useless_score_) return hit;
    const int aligned = hit.aligned_score(scoring_, read_.size());
    if ((hit.begin == 0 || hit.end == read_.size()) &&
        aligned < std::min(rules_.least_score, scoring_.perfect(hit.bases())))
      hit.end_cost = std::max(0, diagonal_.best(hit.begin, hit.end, 0, 0).score - aligned);
    if (reads_.has_doubtful(hit.read)) hit.quality_gain = refiner_.quality_gain(hit, read_, text_);
    return hit;
  }

  /// Compared with what an exact seed would score in the middle of the read, with clips of at most
  /// `most_clip`.
  [[nodiscard]] bool holds(const Hit& hit, int matches, int most_clip) const {
    const int spared = (hit.begin == 0 ? std::min(scoring_.left_clip(hit.strand), most_clip) : 0) +
                       (hit.end == read_.size() ? std::min(scoring_.right_clip(hit.strand), most_clip) : 0);
    return hit.bases() > 0 && hit.aligned_score(scoring_, read_.size()) + spared >= scoring_.perfect(matches);
  }

  void report(const Hit& hit) const {
    if (hit.score > useless_score_) sink_(hit);
  }

  void score_diagonal(const Candidate& candidate, int least_matches, FileView& view) {
    diagonal_.compare(read_, text_);
    const int usual_clip = scoring_.perfect(kUsualClipMatches);
    const Hit core = ungapped_hit(candidate, 0, read_.size(), usual_clip);
    if (!holds(core, least_matches, usual_clip)) return;
    const int worthwhile = worthwhile_band(candidate, core);
    const bool is_rival = candidate.rank == Candidate::Rank::kRival;
    // Most rivals are chance, or poor copies of a repeat.
    const bool is_far_behind =
        2 * core.aligned_score(scoring_, read_.size()) < scoring_.perfect(read_.size());
    if (is_rival && !candidate.is_drawn && worthwhile == 0 && is_far_behind) return;
    const bool clips_dearly = std::max(scoring_.clip_5_prime, scoring_.clip_3_prime) > usual_clip;
    const Hit hit = completed(clips_dearly ? ungapped_hit(candidate, 0, read_.size()) : core);
    if (clips_dearly && !compete(core, hit, read_.size())) report(completed(core));
    for (const auto& [first, last] : {std::pair<uint32_t, uint32_t>(0, hit.begin), {hit.end, read_.size()}}) {
      if (is_rival || std::min<uint32_t>(last - first, hit.bases()) < kLeastOtherStretch) continue;
      const Hit other = ungapped_hit(candidate, first, last);
      if (!holds(other, kLeastOtherStretch, Scoring::kMostPenalty)) continue;
      if (const Hit whole = completed(other);
          whole.local_score(scoring_, read_.size()) >= scoring_.perfect(kLeastOtherStretch))
        report(whole);
    }

    // The cost grows with the band, so each candidate gets the narrowest that could matter.
    const int loss = scoring_.perfect(read_.size()) - std::max(hit.score, useless_score_);
    int gap = std::min(std::max(kBands[candidate.band], worthwhile), scoring_.widest_gap_below(loss));
    if (gap == 0 || (is_rival && worthwhile == 0)) return report(hit);
    if (read_.size() > kLongRead)
      gap = gap <= kNarrowBand ? kNarrowBand : gap <= kWideBand ? kWideBand : rules_.widest_band;
    const size_t band = band_number(gap);
    fetch(candidate, kBands[band], view);
    aligners_[band].add(hit, read_, text_, useless_score_, refiner_.may_be_needed(hit) ? &refiner_ : nullptr);
  }

  /// See GappedAligner::Retry. By now `read_` and `text_` hold another candidate's bases.
  void retry(const Hit& hit, const PackedString& wide_text, int useless_score, int band) {
    reads_.copy(hit.read, hit.strand, retried_read_);
    const uint32_t length = retried_read_.size() + 2 * band;
    const uint32_t skipped = (wide_text.size() - length) / 2;
    if (wide_text.is_plain()) {
      retried_text_.assign(wide_text.bytes(), skipped, length);
    } else {
      retried_text_.assign(wide_text.codes().subspan(skipped, length));
    }
    aligners_[band_number(band)].add(hit, retried_read_, retried_text_, useless_score,
                                     refiner_.may_be_needed(hit) ? &refiner_ : nullptr);
  }

  /// The band that is worth trying although no proof needs it.
  [[nodiscard]] int worthwhile_band(const Candidate& candidate, const Hit& core) const {
    const int aligned = core.aligned_score(scoring_, read_.size());
    if (aligned < scoring_.perfect(kPromisingMatches) && read_.is_plain()) return 0;
    if (candidate.rank == Candidate::Rank::kBest) return rules_.widest_band;
    if (candidate.rank == Candidate::Rank::kUsual) return kNarrowBand;
    const bool may_come_close =
        std::max<int>(core.begin, read_.size() - core.end) >= kLeastClipOfGap &&
        scoring_.perfect(core.bases()) - aligned < kHopelessMismatches * scoring_.mismatch_loss();
    return may_come_close ? kNarrowBand : 0;
  }

  const Verifier& verifier_;
  const ReadSet& reads_;
  const Rules& rules_;
  const Scoring scoring_;
  const GappedAligner::Sink sink_;
  std::optional<std::pair<ReadId, Strand>> in_read_;  ///< What `read_` holds.
  std::optional<std::pair<ReadId, Strand>> in_finder_;
  PackedString read_;
  int useless_score_ = 0;
  PackedString text_;
  PackedString retried_read_;
  PackedString retried_text_;
  Diagonal diagonal_;
  HitRefiner refiner_;
  std::vector<GappedAligner> aligners_;  ///< By band.
  std::unique_ptr<DiagonalFinder> finder_;
};

Verifier::Verifier(Engine& engine, const Index& index, const ReadSet& reads)
    : engine_(engine),
      reference_(index.reference()),
      reads_(reads),
      candidates_(engine, index.file(IndexFile::kText)) {}

Verifier::~Verifier() = default;

uint64_t Verifier::more_bytes(int widest_band, uint64_t read_length) {
  if (widest_band <= kWideBand) return 0;
  return BandScorer::memory_bytes(widest_band, read_length) + Traceback::more_bytes(widest_band, read_length);
}

void Verifier::add(ThreadId thread, const Candidate& candidate) {
  candidates_.add(thread, std::max<int64_t>(0, candidate.diagonal - kNarrowBand) / 4, candidate);
}

void Verifier::add_all(ByRead<ReadLocus>& loci) {
  loci.for_each_read([&](ThreadId thread, ReadId read, ByRead<ReadLocus>::Block& own) {
    std::optional<Candidate> last;
    for (std::span<const Locus> some; !(some = own.next(read)).empty();) {
      for (const Locus& locus : some) {
        const Candidate candidate = candidate_at(read, locus, reference_, 0);
        if (last != candidate) add(thread, candidate);
        last = candidate;
      }
    }
  });
}

template <class Step>
void Verifier::sweep(Step step) {
  candidates_.run(
      [&](const Candidate& candidate) {
        const TextSpan span = span_of(candidate, kNarrowBand);
        const uint64_t first = std::max<int64_t>(0, span.begin);
        return FirstAndLast{first / 4, (first + span.length) / 4};
      },
      step, [&](const Candidate& candidate) { reads_.prefetch(candidate.read); });
}

void Verifier::score(const Rules& rules, const Sink& sink) {
  std::vector<ThreadScorer> scorers;
  scorers.reserve(engine_.threads());
  for (ThreadId thread = 0; thread < engine_.threads(); ++thread)
    scorers.emplace_back(*this, thread, rules, sink);
  sweep([&](ThreadId thread, const Candidate& candidate, FileView& view) {
    scorers[thread].score(candidate, view);
  });
  engine_.workers().run([&](ThreadId thread) { scorers[thread].finish(); });
}

void Verifier::show_each(const std::function<int(const Candidate&)>& margin_of, const Visitor& visit) {
  struct alignas(64) Buffers {
    std::vector<Base> read, text;
    std::optional<std::pair<ReadId, Strand>> unpacked;
  };
  std::vector<Buffers> buffers(engine_.threads());
  sweep([&](ThreadId thread, const Candidate& candidate, FileView& view) {
    auto& [read, text, unpacked] = buffers[thread];
    if (const std::pair wanted(candidate.read, static_cast<Strand>(candidate.strand));
        std::exchange(unpacked, wanted) != wanted)
      reads_.unpack(wanted.first, wanted.second, read);
    const TextSpan span = span_of(candidate, margin_of(candidate));
    reference_.decode(span, view.at(reference_.extent_of(span)), text);
    visit(thread, candidate, read, text, span);
  });
}

}  // namespace shrew
