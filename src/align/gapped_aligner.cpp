#include "align/gapped_aligner.hpp"

namespace shrew {
namespace {

/// The narrowest of kBands that holds `gap`, and that a read of this length may use.
int band_holding(int gap, size_t read_length) {
  if (read_length <= kLongRead) return kBands[band_number(gap)];
  return gap <= kNarrowBand ? kNarrowBand : gap <= kWideBand ? kWideBand : kWidestBand;
}

}  // namespace

GappedAligner::GappedAligner(const Scoring& scoring, int band, Sink sink, Retry retry)
    : scoring_(scoring),
      sink_(std::move(sink)),
      retry_(std::move(retry)),
      ends_(scoring, band),
      starts_(scoring, band),
      scorer_(scoring, band) {}

void GappedAligner::add(const Hit& ungapped, const PackedString& read, const PackedString& text,
                        int useless_score, HitRefiner* refiner) {
  const auto wait_in = [&](Waiting& waiting) {
    waiting.ungapped = ungapped;
    waiting.useless_score = useless_score;
    waiting.read_length = read.size();
    waiting.refiner = refiner;
    if (text.is_plain()) {
      waiting.text.assign(text.bytes(), 0, text.size());  // Without the room that longer texts have left.
    } else {
      waiting.text = text;
    }
  };
  const int to_beat = std::max(ungapped.score, useless_score);
  const int loss = scoring_.perfect(read.size()) - to_beat;
  if (text.is_plain() && read.size() <= kLongRead && scorer_.band() <= kWideBand &&
      loss <= LossBand::kMostLoss) {
    wait_in(for_ends_[ends_.size()]);
    ends_.add(read, text, ungapped.strand, loss);
    if (ends_.full()) find_ends();
    return;
  }
  read.unpack(read_);
  text.unpack(text_);
  wait_in(for_scorer_[scorer_.size()]);
  scorer_.add(read_, text_, ungapped.strand, to_beat);
  if (scorer_.full()) score();
}

void GappedAligner::finish() {
  find_ends();
  find_starts();
  score();
}

void GappedAligner::find_ends() {
  const std::span<const LossBand::Edge> ends = ends_.find_ends();
  for (size_t lane = 0; lane < ends.size(); ++lane) {
    Waiting& waiting = for_ends_[lane];
    if (scoring_.perfect(waiting.read_length) - ends[lane].loss <= waiting.to_beat()) {
      report_ungapped(waiting);
      continue;
    }
    waiting.end = ends[lane];
    std::swap(for_starts_[starts_.size()], waiting);
    starts_.add_ended(ends_, lane);
    if (starts_.full()) find_starts();
  }
}

void GappedAligner::find_starts() {
  const std::span<const LossBand::Edge> starts = starts_.find_starts();
  for (size_t lane = 0; lane < starts.size(); ++lane) {
    const Waiting& waiting = for_starts_[lane];
    const LossBand::Edge start = starts[lane];
    const LossBand::Edge end = waiting.end;
    report_improved(waiting, {scoring_.perfect(waiting.read_length) - end.loss, start.row, end.row + 1U,
                              start.place - scorer_.band(), end.place - scorer_.band()});
  }
}

void GappedAligner::score() {
  const std::span<const BandScorer::Result> results = scorer_.run();
  for (size_t lane = 0; lane < results.size(); ++lane) {
    const Waiting& waiting = for_scorer_[lane];
    results[lane].score > waiting.to_beat() ? report_improved(waiting, results[lane])
                                            : report_ungapped(waiting);
  }
}

void GappedAligner::report_ungapped(const Waiting& waiting) const {
  if (waiting.ungapped.score > waiting.useless_score) sink_(waiting.ungapped);
}

void GappedAligner::report_or_retry(const Waiting& waiting, const BandScorer::Result& result) const {
  const int first = result.first_diagonal;
  const int last = result.last_diagonal;
  const int band = band_holding(std::abs(last - first), waiting.read_length);
  if (retry_ && first != last && (first < 0) == (last < 0) &&
      band < std::max(std::abs(first), std::abs(last)))
    return retry_(waiting.ungapped, waiting.text, waiting.useless_score, band);
  report_ungapped(waiting);
}

void GappedAligner::report_improved(const Waiting& waiting, const BandScorer::Result& result) const {
  // The band's best may be another part of the read, or another copy of a tandem repeat.
  if (result.first_diagonal != 0 && result.last_diagonal != 0) report_or_retry(waiting, result);
  Hit hit = waiting.ungapped;
  hit.diagonal += result.last_diagonal;
  hit.drift = static_cast<int16_t>(result.last_diagonal - result.first_diagonal);
  hit.score = result.score;
  hit.end_cost = 0;
  hit.begin = result.begin;
  hit.end = result.end;
  hit.band = scorer_.band();
  if (waiting.refiner != nullptr)
    waiting.refiner->refine(hit, waiting.text, scorer_.band() + result.last_diagonal);
  sink_(hit);
}

}  // namespace shrew
