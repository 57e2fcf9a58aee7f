#pragma once

#include <vector>

#include "index/index.hpp"
#include "map/placement.hpp"
#include "sweep/by_read.hpp"
#include "sweep/sweep.hpp"

namespace shrew {

/// How far a read got before it was placed, or given up.
enum class Route : uint8_t { kSegments, kRescue, kPruningSearch, kShortSeeds };
inline constexpr std::array<std::string_view, 4> kRouteNames = {"segments", "rescue", "pruning_search",
                                                                "short_seeds"};

/// What the output says of a read apart from its placements.
struct Verdict {
  int8_t proven = -1;  ///< ZP.
  Route route = Route::kSegments;
};

/// The placements of a batch, each with the reference text that its CIGAR and MD will need.
class Results {
 public:
  Results(Engine& engine, const Index& index, const ReadSet& reads, bool end_to_end)
      : Results(engine, index, reads, reads.blocks(), end_to_end) {}
  /// For reads that are yet to be added, in up to so many `blocks`.
  Results(Engine& engine, const Index& index, const ReadSet& reads, size_t blocks, bool end_to_end);

  [[nodiscard]] Verdict& verdict(ReadId read) { return verdicts_[read]; }
  /// Files `placement` under `first`, the first read of its pair. Its place among that pair's is `order`.
  void add(ThreadId thread, ReadId first, uint32_t order, const Placement& placement);
  /// The same for one whose Block::packed_text() is at the front of `texts`, from which it is removed.
  void add_with_text(ThreadId thread, ReadId first, uint32_t order, const Placement& placement,
                     std::string_view& texts);
  /// Sweeps the text. Call it once all placements are in.
  void fetch_text();

  /// How far a placement's text reaches beyond its read at each end.
  [[nodiscard]] int margin_of(const Hit& hit) const {
    // A colour needs the base before it.
    return end_to_end_ ? hit.band + (reference_.space() == Space::kColors ? 1 : 0) : 2 * hit.band;
  }
  [[nodiscard]] TextSpan span_of(const Hit& hit) const {
    return {hit.contig, hit.diagonal - margin_of(hit), reads_.length(hit.read) + 2 * margin_of(hit)};
  }

  class Block;

 private:
  struct Filed {
    Placement placement;
    ReadId read;
    uint32_t order;

    bool operator<(const Filed& other) const { return order < other.order; }
  };
  struct TextRequest {
    uint64_t offset : 48;
    uint64_t bytes : 16;
    ReadId read;
    uint32_t order;
  };
  struct TextSlice {
    ReadId read;
    uint32_t order;
    uint16_t number;
    std::array<std::byte, 42> bytes;

    bool operator<(const TextSlice& other) const {
      return std::pair(order, number) < std::pair(other.order, other.number);
    }
  };

  [[nodiscard]] Extent extent_of(const Hit& hit) const { return reference_.extent_of_bases(span_of(hit)); }
  void add_slices(ThreadId thread, ReadId first, uint32_t order, std::span<const std::byte> packed);

  const Reference& reference_;
  const ReadSet& reads_;
  const bool end_to_end_;
  std::vector<Verdict> verdicts_;
  ByBlock<Filed> placements_;
  Sweep<TextRequest> requests_;
  ByBlock<TextSlice> slices_;
};

/// Hands out the results of one block.
class Results::Block {
 public:
  Block(Results& results, size_t block)
      : results_(results), placements_(results.placements_, block), slices_(results.slices_, block) {}

  /// The next placement filed under `first`. None once all have been seen. Reads must be asked for in
  /// ascending order, each until it has no more.
  [[nodiscard]] std::optional<Placement> next(ReadId first);
  /// The same, with its decoded span in `text`.
  [[nodiscard]] std::optional<Placement> next(ReadId first, std::vector<Base>& text);
  /// Of the last placement, as the index holds it.
  [[nodiscard]] std::string_view packed_text() const {
    return {reinterpret_cast<const char*>(packed_.data()), packed_.size()};
  }

 private:
  const Results& results_;
  ByBlock<Filed>::Block placements_;
  ByBlock<TextSlice>::Block slices_;
  std::span<Filed> unseen_placements_;
  std::span<TextSlice> unseen_slices_;
  std::vector<std::byte> packed_;
};

}  // namespace shrew
