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
        diagonal_(scoring_) {
    aligners_.reserve(kBands.size());
    for (const int band : kBands) aligners_.emplace_back(scoring_, band, rules.least_score, sink_);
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
      found.is_among_best = false;
    }
  }

  void finish() {
    for (GappedAligner& aligner : aligners_) aligner.finish();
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

  [[nodiscard]] Hit ungapped_hit(const Candidate& candidate, uint32_t first, uint32_t last) const {
    const auto strand = static_cast<Strand>(candidate.strand);
    const Ungapped best =
        diagonal_.best(first, last, scoring_.left_clip(strand), scoring_.right_clip(strand));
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
      hit.end_cost = diagonal_.best(hit.begin, hit.end, 0, 0).score - aligned;
    return hit;
  }

  /// Compared with what an exact seed would score in the middle of the read.
  [[nodiscard]] bool holds(const Hit& hit, int matches) const {
    return hit.bases() > 0 &&
           hit.score >= scoring_.perfect(matches) - scoring_.clip_5_prime - scoring_.clip_3_prime;
  }

  void report(const Hit& hit) const {
    if (hit.score > useless_score_) sink_(hit);
  }

  void score_diagonal(const Candidate& candidate, int least_matches, FileView& view) {
    diagonal_.compare(read_, text_);
    const Hit hit = ungapped_hit(candidate, 0, read_.size());
    if (!holds(hit, least_matches)) return;
    for (const auto& [first, last] : {std::pair<uint32_t, uint32_t>(0, hit.begin), {hit.end, read_.size()}}) {
      if (std::min<uint32_t>(last - first, hit.bases()) < kLeastOtherStretch) continue;
      const Hit other = ungapped_hit(candidate, first, last);
      if (other.local_score(scoring_, read_.size()) >= scoring_.perfect(kLeastOtherStretch)) report(other);
    }

    // The cost grows with the band, so each candidate gets the narrowest that could matter.
    const bool promising =
        hit.aligned_score(scoring_, read_.size()) >= scoring_.perfect(kPromisingMatches) || !read_.is_plain();
    const int worthwhile = !promising ? 0 : candidate.is_among_best ? kWideBand : kNarrowBand;
    const int loss = scoring_.perfect(read_.size()) - std::max(hit.score, useless_score_);
    int gap = std::min(std::max(kBands[candidate.band], worthwhile), scoring_.widest_gap_below(loss));
    if (gap == 0) return report(hit);
    if (read_.size() > kLongRead) gap = gap <= kNarrowBand ? kNarrowBand : kWideBand;
    const size_t band = band_number(gap);
    fetch(candidate, kBands[band], view);
    aligners_[band].add(hit, read_, text_, useless_score_);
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
  Diagonal diagonal_;
  std::vector<GappedAligner> aligners_;  ///< By band.
  std::unique_ptr<DiagonalFinder> finder_;
};

Verifier::Verifier(Engine& engine, const Index& index, const ReadSet& reads)
    : engine_(engine),
      reference_(index.reference()),
      reads_(reads),
      candidates_(engine, index.file(IndexFile::kText)) {}

Verifier::~Verifier() = default;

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
