// Aligns candidates in one sweep of the text: first without gaps, and then on a band. Invariant: the band
// holds every gap that could still beat the ungapped score, up to the candidate's limit.

#include "align/verifier.hpp"

#include "align/band_scorer.hpp"
#include "align/diagonal_finder.hpp"
#include "align/edit_distance.hpp"
#include "align/ungapped.hpp"

namespace shrew {
namespace {

/// The cost of scoring grows with the band, so each candidate gets the narrowest of these that could matter.
constexpr std::array<int, 4> kBands = {3, 8, kNarrowBand, kWideBand};
/// A diagonal without this many net matches holds only a chance occurrence of a seed's last bases.
constexpr int kLeastSeedMatches = 19;
/// Beside a mate there is little room for chance.
constexpr int kLeastRescueMatches = 12;

}  // namespace

/// One thread's buffers and the alignments that wait for a full vector.
class alignas(64) Verifier::ThreadScorer {
 public:
  ThreadScorer(const Verifier& verifier, ThreadId thread, const Scoring& scoring, ByRead<Hit>& hits)
      : verifier_(verifier), thread_(thread), scoring_(scoring), hits_(hits) {
    for (const int band : kBands) waiting_.push_back({BandScorer(scoring, band), {}});
  }

  void score(const Candidate& candidate, FileView& view) {
    verifier_.reads_.unpack(candidate.read, static_cast<Strand>(candidate.strand), read_);
    fetch(candidate, 0, view);
    if (candidate.reach == 0) return score_diagonal(candidate, kLeastSeedMatches, view);

    if (!finder_) finder_ = std::make_unique<DiagonalFinder>();
    Candidate found = candidate;
    found.reach = 0;
    for (const uint32_t offset : finder_->find(read_, text_)) {
      found.diagonal = candidate.diagonal + offset;
      fetch(found, 0, view);
      score_diagonal(found, kLeastRescueMatches, view);
      found.may_widen = false;
    }
  }

  void finish() {
    for (Waiting& waiting : waiting_) flush(waiting);
  }

 private:
  struct Waiting {
    BandScorer scorer;
    std::array<Hit, BandScorer::kLanes> ungapped;
  };

  void fetch(const Candidate& candidate, int band, FileView& view) {
    const TextSpan span = verifier_.span_of(candidate, band);
    verifier_.reference_.decode(span, view.at(verifier_.reference_.extent_of(span)), text_);
  }

  void score_diagonal(const Candidate& candidate, int least_matches, FileView& view) {
    const auto strand = static_cast<Strand>(candidate.strand);
    const Ungapped best = best_ungapped(read_, text_, scoring_, strand);
    const Hit hit{candidate.diagonal,
                  candidate.read,
                  candidate.contig,
                  best.score,
                  static_cast<uint16_t>(best.begin),
                  static_cast<uint16_t>(best.end),
                  strand,
                  0,
                  false};
    // Compared with what an exact seed would score in the middle of the read.
    if (best.score < scoring_.perfect(least_matches) - scoring_.clip_5_prime - scoring_.clip_3_prime) return;

    const int widest_gap = scoring_.widest_gap_below(scoring_.perfect(read_.size()) - best.score);
    if (widest_gap == 0) return hits_.add(thread_, hit);
    const int band = std::min(widest_gap, candidate.may_widen ? kWideBand : kNarrowBand);
    Waiting& waiting = waiting_[std::ranges::lower_bound(kBands, band) - kBands.begin()];
    fetch(candidate, waiting.scorer.band(), view);
    waiting.ungapped[waiting.scorer.size()] = hit;
    waiting.scorer.add(read_, text_, strand);
    if (waiting.scorer.size() == BandScorer::kLanes) flush(waiting);
  }

  void flush(Waiting& waiting) {
    const std::span<const BandScorer::Result> results = waiting.scorer.run();
    for (size_t i = 0; i < results.size(); ++i) {
      Hit hit = waiting.ungapped[i];
      if (results[i].score > hit.score) {
        hit.diagonal += results[i].diagonal;
        hit.score = results[i].score;
        hit.begin = results[i].begin;
        hit.end = results[i].end;
        hit.band = waiting.scorer.band();
      }
      hits_.add(thread_, hit);
    }
  }

  const Verifier& verifier_;
  const ThreadId thread_;
  const Scoring scoring_;
  ByRead<Hit>& hits_;
  std::vector<Base> read_;
  std::vector<Base> text_;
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

void Verifier::score(const Scoring& scoring, ByRead<Hit>& hits) {
  std::vector<ThreadScorer> scorers;
  scorers.reserve(engine_.threads());
  for (ThreadId thread = 0; thread < engine_.threads(); ++thread)
    scorers.emplace_back(*this, thread, scoring, hits);
  sweep([&](ThreadId thread, const Candidate& candidate, FileView& view) {
    scorers[thread].score(candidate, view);
  });
  engine_.workers().run([&](ThreadId thread) { scorers[thread].finish(); });
}

void Verifier::find_starts(const std::function<uint32_t(ReadId)>& edit_limit, ByRead<Hit>& hits) {
  struct alignas(64) Buffers {
    std::vector<Base> read, text;
  };
  std::vector<Buffers> buffers(engine_.threads());
  sweep([&](ThreadId thread, const Candidate& candidate, FileView& view) {
    auto& [read, text] = buffers[thread];
    const int band = static_cast<int>(edit_limit(candidate.read));
    const auto strand = static_cast<Strand>(candidate.strand);
    const TextSpan span = span_of(candidate, band);
    reads_.unpack(candidate.read, strand, read);
    reference_.decode(span, view.at(reference_.extent_of(span)), text);
    const EditsByStart by_start = edits_by_start(read, text, band);
    for (int start = 0; start <= 2 * band; ++start) {
      const uint8_t own = by_start[start];
      if (own > band || (start > 0 && by_start[start - 1] < own) ||
          (start < 2 * band && by_start[start + 1] < own))
        continue;
      hits.add(thread, {span.begin + start, candidate.read, candidate.contig, -own, 0,
                        static_cast<uint16_t>(read.size()), strand, own, false});
    }
  });
}

}  // namespace shrew
