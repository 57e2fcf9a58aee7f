#pragma once

#include "align/verifier.hpp"
#include "batch/batch_job.hpp"

namespace shrew {

/// Compares hits in converted letters with the original bases. Treatment can turn a C into T, but no T into
/// C. So each C of the read that faces a T is a mismatch after all. That only ever lowers a score, so every
/// bound on the hits that were not found still holds.
class ConversionCheck {
 public:
  static constexpr SweepNeeds kNeeds = sweep_of(IndexFile::kText);

  /// `sink` gets the hits that are possible, with their true scores.
  ConversionCheck(const BatchJob& job, const Scoring& scoring, const Verifier::Sink& sink);

  void add(ThreadId thread, const Hit& hit);
  /// Sweeps the original bases.
  void finish();

 private:
  struct Buffers;

  [[nodiscard]] TextSpan span_of(const Hit& hit) const {
    return {hit.contig, hit.diagonal - hit.margin(), reads_.length(hit.read) + 2 * hit.margin()};
  }
  [[nodiscard]] int count_false_matches(const Hit& hit, FileView& view, Buffers& buffers) const;

  const unsigned threads_;
  const Reference& reference_;
  const ReadSet& reads_;
  const Scoring& scoring_;
  const Verifier::Sink& sink_;
  Sweep<Hit> hits_;
};

}  // namespace shrew
