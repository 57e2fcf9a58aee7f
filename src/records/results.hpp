#pragma once

#include <optional>
#include <vector>

#include "batch/batch_job.hpp"
#include "records/aligned.hpp"
#include "records/placed_texts.hpp"
#include "records/verdict.hpp"

namespace shrew {

/// What Results need while a batch is searched, and while it is written.
inline constexpr SweepNeeds kNeedsToCollectResults = together({sets_by_read(1), PlacedTexts::kWaitingNeeds});
inline constexpr SweepNeeds kNeedsToWriteResults = together({sets_by_read(1), PlacedTexts::kNeeds});

/// The placements of a batch, each with the reference text that its CIGAR and MD will need.
///
/// A `Placement` is a mode's own. It has a `role`, a `mapq`, whether it is `proper`, and a `hit`. The hit has
/// a `read`, `contig`, `strand` and `diagonal`, and a `margin()` by which its text must reach beyond the
/// read.
template <class Placement>
class Results {
 public:
  explicit Results(const BatchJob& job) : Results(job, job.reads.blocks()) {}
  /// For reads that are yet to be added, in up to so many `blocks`.
  Results(const BatchJob& job, size_t blocks)
      : reference_(job.index.reference()),
        reads_(job.reads),
        verdicts_(blocks * kBlockReads),
        placements_(job.engine, blocks),
        texts_(job.engine, job.index, blocks) {}

  [[nodiscard]] const Reference& reference() const { return reference_; }
  [[nodiscard]] const ReadSet& reads() const { return reads_; }
  [[nodiscard]] Verdict& verdict(ReadId read) { return verdicts_[read]; }

  /// Files `placement` under `first`, the first read of its pair. Its place among that pair's is `order`.
  void add(ThreadId thread, ReadId first, uint32_t order, const Placement& placement) {
    placements_.add(thread, {placement, first, order});
    texts_.request(thread, first, order, extent_of(placement));
  }
  /// The same for one whose Block::packed_text() is at the front of `texts`, from which it is removed.
  void add_with_text(ReadId first, uint32_t order, const Placement& placement, std::string_view& texts) {
    placements_.add(0, {placement, first, order});
    const uint64_t bytes = extent_of(placement).bytes;
    texts_.add_known(first, order, texts.substr(0, bytes));
    texts.remove_prefix(bytes);
  }
  /// Sweeps the text. Call it once all placements are in.
  void fetch_text() { texts_.fetch(); }

  [[nodiscard]] int margin_of(const Placement& placement) const {
    return placement.hit.margin() + reference_.context();
  }
  [[nodiscard]] TextSpan span_of(const Placement& placement) const {
    const int margin = margin_of(placement);
    return {placement.hit.contig, placement.hit.diagonal - margin,
            reads_.length(placement.hit.read) + 2 * margin};
  }

  class Block;

 private:
  struct Filed {
    Placement placement;
    ReadId read;
    uint32_t order;

    bool operator<(const Filed& other) const { return order < other.order; }
  };

  [[nodiscard]] Extent extent_of(const Placement& placement) const {
    return reference_.extent_of_bases(span_of(placement));
  }

  const Reference& reference_;
  const ReadSet& reads_;
  std::vector<Verdict> verdicts_;
  ByBlock<Filed> placements_;
  PlacedTexts texts_;
};

/// Hands out the results of one block.
template <class Placement>
class Results<Placement>::Block {
 public:
  Block(Results& results, size_t block)
      : results_(results), placements_(results.placements_, block), texts_(results.texts_, block) {}

  /// The next placement filed under `first`, which lasts until the next call. None once all have been seen.
  /// Reads must be asked for in ascending order, each until it has no more.
  [[nodiscard]] const Placement* next(ReadId first) {
    if (unseen_.empty()) unseen_ = placements_.next(first);
    if (unseen_.empty()) return nullptr;
    const Placement& placement = unseen_.front().placement;
    unseen_ = unseen_.subspan(1);
    packed_ = texts_.next(first, results_.extent_of(placement).bytes);
    return &placement;
  }
  /// Of the last placement, as the index holds it.
  [[nodiscard]] std::span<const std::byte> packed_text() const { return packed_; }

 private:
  const Results& results_;
  typename ByBlock<Filed>::Block placements_;
  PlacedTexts::Block texts_;
  std::span<Filed> unseen_;
  std::span<const std::byte> packed_;
};

}  // namespace shrew
