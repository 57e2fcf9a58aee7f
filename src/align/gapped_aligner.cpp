#include "align/gapped_aligner.hpp"

namespace shrew {

GappedAligner::GappedAligner(const Scoring& scoring, int band, int least_score, Sink sink)
    : scoring_(scoring),
      least_score_(least_score),
      sink_(std::move(sink)),
      ends_(scoring, band),
      starts_(scoring, band),
      scorer_(scoring, band) {}

void GappedAligner::add(const Hit& ungapped, const PackedString& read, const PackedString& text,
                        int useless_score) {
  const Waiting waiting{ungapped, useless_score, read.size(), {}};
  if (text.is_plain() && read.size() <= kLongRead &&
      scoring_.perfect(read.size()) - waiting.to_beat() <= LossBand::kMostLoss) {
    for_ends_[ends_.size()] = waiting;
    ends_.add(read, text, ungapped.strand);
    if (ends_.full()) find_ends();
    return;
  }
  read.unpack(read_);
  text.unpack(text_);
  for_scorer_[scorer_.size()] = waiting;
  scorer_.add(read_, text_, ungapped.strand, waiting.to_beat());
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
    for_starts_[starts_.size()] = waiting;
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
    const int end_cost = (start.row == 0 ? start.loss - start.free_loss : 0) +
                         (end.row + 1U == waiting.read_length ? end.loss - end.free_loss : 0);
    report_improved(waiting, {scoring_.perfect(waiting.read_length) - end.loss, start.row, end.row + 1U,
                              start.place - scorer_.band(), end.place - scorer_.band(), end_cost});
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

void GappedAligner::report_improved(const Waiting& waiting, const BandScorer::Result& result) const {
  // The band's best may be another part of the read, or another copy of a tandem repeat.
  if (result.first_diagonal != 0 && result.last_diagonal != 0) report_ungapped(waiting);
  Hit hit = waiting.ungapped;
  hit.diagonal += result.last_diagonal;
  hit.drift = static_cast<int16_t>(result.last_diagonal - result.first_diagonal);
  hit.score = result.score;
  hit.begin = result.begin;
  hit.end = result.end;
  hit.end_cost = hit.aligned_score(scoring_, waiting.read_length) < least_score_ ? result.end_cost : 0;
  hit.band = scorer_.band();
  sink_(hit);
}

}  // namespace shrew
