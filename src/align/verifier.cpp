// Aligns candidates in one sweep of the text: first without gaps, and then on a band. Invariant: the band
// holds every gap that could still beat the ungapped score, up to the candidate's limit.

#include "align/verifier.hpp"

#include "align/band_scorer.hpp"
#include "align/band_screen.hpp"
#include "align/diagonal_finder.hpp"
#include "align/edit_distance.hpp"
#include "align/loss_bound.hpp"
#include "align/ungapped.hpp"

namespace shrew {
namespace {

/// Beside a mate there is little room for chance.
constexpr int kLeastRescueMatches = 12;
/// A clipped end of this many bases may hold another stretch of the same diagonal.
constexpr uint32_t kLeastOtherStretch = 25;
/// Longer reads use only two of the bands, which bounds the memory of those that wait
/// for a full vector.
constexpr size_t kLongRead = 1000;
/// A diagonal with so many net matches holds more than its seed, and is worth a band that no proof needs.
constexpr int kPromisingMatches = 25;

}  // namespace

/// One thread's buffers and the alignments that wait for a full vector.
class alignas(64) Verifier::ThreadScorer {
 public:
  ThreadScorer(const Verifier& verifier, ThreadId thread, const Rules& rules, const Sink& sink)
      : verifier_(verifier), thread_(thread), rules_(rules), scoring_(rules.scoring), sink_(sink) {
    for (const int band : kBands) {
      screened_.push_back({BandScreen(scoring_, band), {}});
      waiting_.push_back({BandScorer(scoring_, band), {}});
    }
  }

  void score(const Candidate& candidate, FileView& view) {
    if (const std::pair wanted(candidate.read, static_cast<Strand>(candidate.strand)); wanted != unpacked_) {
      verifier_.reads_.unpack(wanted.first, wanted.second, read_);
      unpacked_ = wanted;
    }
    if (is_useless(candidate, view)) return;
    fetch(candidate, 0, view);
    if (candidate.reach == 0) return score_diagonal(candidate, rules_.least_matches, view);

    if (!finder_) finder_ = std::make_unique<DiagonalFinder>();
    Candidate found = candidate;
    found.reach = 0;
    for (const uint32_t offset : finder_->find(read_, text_)) {
      found.diagonal = candidate.diagonal + offset;
      fetch(found, 0, view);
      score_diagonal(found, kLeastRescueMatches, view);
      found.is_among_best = false;
    }
  }

  void finish() {
    for (size_t band = 0; band < kBands.size(); ++band) {
      screen(band);
      flush(waiting_[band]);
    }
  }

 private:
  struct Screened {
    BandScreen screen;
    std::array<Hit, BandScreen::kLanes> ungapped;
  };
  struct Waiting {
    BandScorer scorer;
    std::array<Hit, BandScorer::kLanes> ungapped;
  };

  void fetch(const Candidate& candidate, int band, FileView& view) {
    const TextSpan span = verifier_.span_of(candidate, band);
    verifier_.reference_.decode(span, view.at(verifier_.reference_.extent_of(span)), text_);
  }

  [[nodiscard]] bool is_useless(const Candidate& candidate, FileView& view) {
    const int loss = rules_.useless_loss ? rules_.useless_loss(candidate.read) : 0;
    if (loss == 0 || verifier_.reads_.has_ambiguous(candidate.read)) return false;
    const int widest = candidate.is_among_best ? kWideBand : std::max(kNarrowBand, kBands[candidate.band]);
    const int band = std::min(widest, scoring_.widest_gap_below(loss));
    fetch(candidate, band, view);
    return std::memchr(text_.data(), kAmbiguousReference, text_.size()) == nullptr &&
           must_lose(read_, text_, band, scoring_, loss);
  }

  [[nodiscard]] Hit ungapped_hit(const Candidate& candidate, uint32_t first, uint32_t last) const {
    const auto strand = static_cast<Strand>(candidate.strand);
    const Ungapped best = best_ungapped(read_, text_, first, last, scoring_, scoring_.left_clip(strand),
                                        scoring_.right_clip(strand));
    Hit hit{candidate.diagonal,
            candidate.read,
            candidate.contig,
            best.score,
            static_cast<uint16_t>(best.begin),
            static_cast<uint16_t>(best.end),
            strand,
            0};
    const int aligned = hit.aligned_score(scoring_, read_.size());
    if ((hit.begin == 0 || hit.end == read_.size()) && aligned < rules_.least_score)
      hit.end_cost = best_ungapped(read_, text_, hit.begin, hit.end, scoring_, 0, 0).score - aligned;
    return hit;
  }

  /// Compared with what an exact seed would score in the middle of the read.
  [[nodiscard]] bool holds(const Hit& hit, int matches) const {
    return hit.bases() > 0 &&
           hit.score >= scoring_.perfect(matches) - scoring_.clip_5_prime - scoring_.clip_3_prime;
  }

  void score_diagonal(const Candidate& candidate, int least_matches, FileView& view) {
    const Hit hit = ungapped_hit(candidate, 0, read_.size());
    if (!holds(hit, least_matches)) return;
    for (const auto& [first, last] : {std::pair<uint32_t, uint32_t>(0, hit.begin), {hit.end, read_.size()}}) {
      if (std::min<uint32_t>(last - first, hit.bases()) < kLeastOtherStretch) continue;
      const Hit other = ungapped_hit(candidate, first, last);
      if (other.local_score(scoring_, read_.size()) >= scoring_.perfect(kLeastOtherStretch))
        sink_(thread_, other);
    }

    // The cost grows with the band, so each candidate gets the narrowest that could matter.
    const bool promising = hit.aligned_score(scoring_, read_.size()) >= scoring_.perfect(kPromisingMatches) ||
                           verifier_.reads_.has_ambiguous(candidate.read);
    const int worthwhile = !promising ? 0 : candidate.is_among_best ? kWideBand : kNarrowBand;
    const int loss = scoring_.perfect(read_.size()) - hit.score;
    int gap = std::min(std::max(kBands[candidate.band], worthwhile), scoring_.widest_gap_below(loss));
    if (gap == 0) return sink_(thread_, hit);
    const bool is_long = read_.size() > kLongRead;
    if (is_long) gap = gap <= kNarrowBand ? kNarrowBand : kWideBand;
    const size_t band = band_number(gap);
    fetch(candidate, kBands[band], view);
    Screened& screened = screened_[band];
    if (is_long || loss > BandScreen::kMostLoss || !screened.screen.add(read_, text_, hit.strand))
      return align(hit, read_, text_, waiting_[band]);
    screened.ungapped[screened.screen.size() - 1] = hit;
    if (screened.screen.full()) screen(band);
  }

  void screen(size_t band) {
    Screened& screened = screened_[band];
    const std::span<const uint8_t> losses = screened.screen.run();
    for (size_t i = 0; i < losses.size(); ++i) {
      const Hit& hit = screened.ungapped[i];
      if (scoring_.perfect(verifier_.reads_.length(hit.read)) - losses[i] <= hit.score) {
        sink_(thread_, hit);
      } else {
        screened.screen.recall(i, recalled_read_, recalled_text_);
        align(hit, recalled_read_, recalled_text_, waiting_[band]);
      }
    }
  }

  void align(const Hit& ungapped, Bases read, Bases text, Waiting& waiting) {
    waiting.ungapped[waiting.scorer.size()] = ungapped;
    waiting.scorer.add(read, text, ungapped.strand, ungapped.score);
    if (waiting.scorer.full()) flush(waiting);
  }

  void flush(Waiting& waiting) {
    const std::span<const BandScorer::Result> results = waiting.scorer.run();
    for (size_t i = 0; i < results.size(); ++i) {
      const BandScorer::Result& result = results[i];
      Hit hit = waiting.ungapped[i];
      const bool improved = result.score > hit.score;
      // The band's best may be another part of the read, or another copy of a tandem repeat.
      if (!improved || (result.first_diagonal != 0 && result.last_diagonal != 0)) sink_(thread_, hit);
      if (!improved) continue;
      hit.diagonal += result.last_diagonal;
      hit.drift = static_cast<int16_t>(result.last_diagonal - result.first_diagonal);
      hit.score = result.score;
      hit.begin = result.begin;
      hit.end = result.end;
      hit.end_cost = hit.aligned_score(scoring_, verifier_.reads_.length(hit.read)) < rules_.least_score
                         ? result.end_cost
                         : 0;
      hit.band = waiting.scorer.band();
      sink_(thread_, hit);
    }
  }

  const Verifier& verifier_;
  const ThreadId thread_;
  const Rules& rules_;
  const Scoring scoring_;
  const Sink& sink_;
  std::vector<Base> read_;
  std::optional<std::pair<ReadId, Strand>> unpacked_;  ///< What `read_` holds.
  std::vector<Base> text_;
  std::vector<Base> recalled_read_;
  std::vector<Base> recalled_text_;
  std::vector<Screened> screened_;  ///< By band.
  std::vector<Waiting> waiting_;
  std::unique_ptr<DiagonalFinder> finder_;
};

Verifier::Verifier(Engine& engine, const Index& index, const ReadSet& reads)
    : engine_(engine),
      reference_(index.reference()),
      reads_(reads),
      candidates_(engine, index.file(Part::kText)) {}

Verifier::~Verifier() = default;

void Verifier::add(ThreadId thread, const Candidate& candidate) {
  candidates_.add(thread, std::max<int64_t>(0, candidate.diagonal - kNarrowBand) / 4, candidate);
}

void Verifier::add_all(ByRead<Locus>& loci) {
  loci.for_each_read([&](ThreadId thread, ReadId read, ByRead<Locus>::Block& own) {
    std::optional<Candidate> last;
    for (std::span<const Locus> some; !(some = own.next(read)).empty();) {
      for (const Locus& locus : some) {
        const Candidate candidate = candidate_at(locus, reference_, 0);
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

void Verifier::find_starts(const std::function<uint32_t(ReadId)>& edit_limit, ByRead<Hit>& hits) {
  const auto band_of = [&](const Candidate& candidate) {
    return static_cast<int>(edit_limit(candidate.read));
  };
  show_each(band_of,
            [&](ThreadId thread, const Candidate& candidate, Bases read, Bases text, const TextSpan& span) {
              const auto band = static_cast<int>(candidate.diagonal - span.begin);
              const auto strand = static_cast<Strand>(candidate.strand);
              const EditsByStart by_start = edits_by_start(read, text, band);
              for (int start = 0; start <= 2 * band; ++start) {
                const uint8_t own = by_start[start];
                if (own > band || (start > 0 && by_start[start - 1] < own) ||
                    (start < 2 * band && by_start[start + 1] < own))
                  continue;
                hits.add(thread, {span.begin + start, candidate.read, candidate.contig, -own, 0,
                                  static_cast<uint16_t>(read.size()), strand, own});
              }
            });
}

}  // namespace shrew
