#include "query/match_finder.hpp"

#include <utility>

#include "query/smem_search.hpp"
#include "sweep/by_read.hpp"

namespace shrew {
namespace {

/// The part of a stretch from one anchor to the next, with both.
struct Tile {
  uint32_t stretch;
  uint32_t begin;
  uint32_t end;  ///< `begin` if the rest of the tile is in the next batch.
  const TileAnchor* anchor_before;
  bool anchor_after;

  /// A match that touches an anchored end is the joiner's, and one within the last anchor is the next tile's.
  [[nodiscard]] bool owns(const StringMatch& match) const {
    const uint32_t length = end - begin;
    return (anchor_before == nullptr || match.begin > 0) &&
           (!anchor_after || (match.end < length && match.begin + TileAnchor::kBases <= length));
  }
};

std::vector<Tile> tiles_of(std::span<const Stretch> stretches, std::span<const TileAnchor> anchors) {
  std::vector<Tile> tiles;
  tiles.reserve(stretches.size() + anchors.size());
  auto anchor = anchors.begin();
  for (uint32_t stretch = 0; stretch < stretches.size(); ++stretch) {
    Tile tile{stretch, 0, 0, nullptr, true};
    for (; anchor != anchors.end() && anchor->stretch == stretch; ++anchor) {
      tile.end = anchor->offset + TileAnchor::kBases;
      if (anchor->offset > 0) tiles.push_back(tile);
      tile = {stretch, anchor->offset, anchor->offset, &*anchor, true};
    }
    tile.anchor_after = !stretches[stretch].ends_query;
    if (!tile.anchor_after) tile.end = stretches[stretch].bases.size();
    tiles.push_back(tile);
  }
  return tiles;
}

/// Holds matches back until enough have gathered to be worth the sweeps that locate them.
class LocatingQueue {
 public:
  static constexpr size_t kCapacity = 32 * 1024;

  struct Entry {
    const Stretch* query;
    uint64_t begin;
    uint64_t end;
    uint64_t count;  ///< 0 for the end of the query.
    bool located;
  };

  LocatingQueue(std::unique_ptr<SiteFinder> finder, uint64_t most_sites, size_t capacity, MatchSink& sink)
      : finder_(std::move(finder)), most_sites_(most_sites), capacity_(capacity), sink_(sink) {}

  void add(const Stretch& query, uint64_t begin, uint64_t end, const StrandRows& rows) {
    finder_->add(rows, end - begin, most_sites_);
    push({&query, begin, end, count_of(rows), false});
  }
  void add(const Stretch& query, uint64_t begin, uint64_t end, std::span<const Site> sites) {
    std::ranges::copy(sites.first(std::min(sites.size(), most_sites_)), std::back_inserter(given_));
    push({&query, begin, end, sites.size(), true});
  }
  void end_query(const Stretch& query) { push({&query, 0, 0, 0, true}); }

  void flush() {
    std::vector<Site> found = finder_->run();
    std::array<std::span<Site>, 2> unused = {found, given_};
    for (const Entry& entry : entries_) {
      std::span<Site>& source = unused[entry.located ? 1 : 0];
      const std::span<Site> sites = source.first(std::min<uint64_t>(entry.count, most_sites_));
      source = source.subspan(sites.size());
      std::sort(sites.begin(), sites.end());
      entry.count > 0 ? sink_.match(*entry.query, {entry.begin, entry.end, entry.count, sites})
                      : sink_.end_query(*entry.query);
    }
    entries_.clear();
    given_.clear();
  }

 private:
  void push(const Entry& entry) {
    entries_.push_back(entry);
    if (entries_.size() + finder_->size() + given_.size() >= capacity_) flush();
  }

  const std::unique_ptr<SiteFinder> finder_;
  const size_t most_sites_;
  const size_t capacity_;
  MatchSink& sink_;
  std::vector<Entry> entries_;
  std::vector<Site> given_;
};

}  // namespace

uint64_t MatchFinder::fixed_bytes(const MatchOptions& options) {
  return MatchJoiner::kMemoryBytes + TileAnchor::kMostSites * (sizeof(Site) + sizeof(Reach)) +
         kBlockSortBytes + 2 * LocatingQueue::kCapacity * sizeof(LocatingQueue::Entry) +
         options.most_sites * sizeof(Site);
}

uint64_t MatchFinder::stretch_bytes(uint64_t length) {
  constexpr uint64_t kTileBytes = sizeof(Tile) + kSmemStringBytes;
  constexpr uint64_t kAnchorBytes =
      sizeof(TileAnchor) + TileAnchor::kSpacing / TileAnchor::kBasesPerSite * (sizeof(Site) + sizeof(Reach));
  return kTileBytes + length / TileAnchor::kSpacing * (kTileBytes + kAnchorBytes);
}

template <QueryIndex AnyIndex>
size_t MatchFinder::run(const AnyIndex& index, std::span<const Stretch> stretches, MatchSink& sink) {
  const Anchors anchors = find_anchors(engine_, index, stretches, options_.least_count);
  const std::vector<Tile> tiles = tiles_of(stretches, anchors.all);
  ByBlock<StringMatch> matches(engine_, divide_up(tiles.size(), kBlockReads));
  {
    SmemSearch<AnyIndex> search(engine_, index, options_.least_count, tiles.size());
    for (const Tile& tile : tiles) {
      const Bases bases = stretches[tile.stretch].bases.subspan(tile.begin, tile.end - tile.begin);
      const bool is_partial = tile.anchor_before != nullptr || tile.anchor_after;
      search.add(bases, options_.whole_queries ? bases.size() + (is_partial ? 1 : 0) : options_.least_length);
    }
    search.run([&](ThreadId thread, const StringMatch& match) {
      if (tiles[match.read].owns(match)) matches.add(thread, match);
    });
  }

  // The queue takes over the memory of the search.
  const size_t capacity = LocatingQueue::kCapacity + (options_.most_sites > 0 ? tiles.size() / 2 : 0);
  LocatingQueue queue(SiteFinder::of(engine_, index), options_.most_sites, capacity, sink);
  std::optional<ByBlock<StringMatch>::Block> block;
  for (uint32_t number = 0; number < tiles.size(); ++number) {
    const Tile& tile = tiles[number];
    const Stretch& query = stretches[tile.stretch];
    if (tile.anchor_before != nullptr) {
      joiner_.pass(anchors, *tile.anchor_before, query, !tile.anchor_after,
                   [&](uint64_t begin, uint64_t end, std::span<const Site> sites) {
                     const bool wanted = options_.whole_queries
                                             ? !tile.anchor_after && end - begin == query.end()
                                             : end - begin >= options_.least_length;
                     if (wanted) queue.add(query, begin, end, sites);
                   });
    }
    if (number % kBlockReads == 0) block.emplace(matches, number / kBlockReads);
    const uint64_t offset = query.offset + tile.begin;
    for (std::span<const StringMatch> some; !(some = block->next(number)).empty();)
      for (const StringMatch& match : some)
        queue.add(query, offset + match.begin, offset + match.end, match.rows);
    if (!tile.anchor_after) queue.end_query(query);
  }
  queue.flush();
  return tiles.empty() ? 0 : tiles.back().begin;
}

template size_t MatchFinder::run(const Index&, std::span<const Stretch>, MatchSink&);
template size_t MatchFinder::run(const RunIndex&, std::span<const Stretch>, MatchSink&);

}  // namespace shrew
