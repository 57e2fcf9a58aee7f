#include "query/match_finder.hpp"

#include <utility>

#include "query/smem_search.hpp"

namespace shrew {
namespace {

/// The part of a stretch from one cut to the next, with both anchors.
struct Piece {
  uint32_t stretch;
  uint32_t begin;
  uint32_t end;  ///< `begin` if the rest of the piece is in the next batch.
  const Cut* cut_before;
  bool cut_after;

  /// A match that touches a cut end is the joiner's, and one within the last anchor is the next piece's.
  [[nodiscard]] bool owns(const StringMatch& match) const {
    const uint32_t length = end - begin;
    return (cut_before == nullptr || match.begin > 0) &&
           (!cut_after || (match.end < length && match.begin + Cut::kAnchorBases <= length));
  }
};

std::vector<Piece> pieces_of(std::span<const Stretch> stretches, std::span<const Cut> cuts) {
  std::vector<Piece> pieces;
  pieces.reserve(stretches.size() + cuts.size());
  auto cut = cuts.begin();
  for (uint32_t stretch = 0; stretch < stretches.size(); ++stretch) {
    Piece piece{stretch, 0, 0, nullptr, true};
    for (; cut != cuts.end() && cut->stretch == stretch; ++cut) {
      piece.end = cut->offset + Cut::kAnchorBases;
      if (cut->offset > 0) pieces.push_back(piece);
      piece = {stretch, cut->offset, cut->offset, &*cut, true};
    }
    piece.cut_after = !stretches[stretch].ends_query;
    if (!piece.cut_after) piece.end = stretches[stretch].bases.size();
    pieces.push_back(piece);
  }
  return pieces;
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

  LocatingQueue(Engine& engine, const Index& index, uint64_t most_sites, size_t capacity, MatchSink& sink)
      : finder_(engine, index), most_sites_(most_sites), capacity_(capacity), sink_(sink) {}

  void add(const Stretch& query, uint64_t begin, uint64_t end, const StrandRows& rows) {
    finder_.add(rows, most_sites_);
    push({&query, begin, end, count_of(rows), false});
  }
  void add(const Stretch& query, uint64_t begin, uint64_t end, std::span<const Site> sites) {
    std::ranges::copy(sites.first(std::min(sites.size(), most_sites_)), std::back_inserter(given_));
    push({&query, begin, end, sites.size(), true});
  }
  void end_query(const Stretch& query) { push({&query, 0, 0, 0, true}); }

  void flush() {
    std::vector<Site> found = finder_.run();
    std::array<std::span<Site>, 2> unused = {found, given_};
    for (const Entry& entry : entries_) {
      std::span<Site>& source = unused[entry.located ? 1 : 0];
      const std::span<Site> sites = source.first(std::min(entry.count, most_sites_));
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
    if (entries_.size() + finder_.size() + given_.size() >= capacity_) flush();
  }

  SiteFinder finder_;
  const size_t most_sites_;
  const size_t capacity_;
  MatchSink& sink_;
  std::vector<Entry> entries_;
  std::vector<Site> given_;
};

}  // namespace

uint64_t MatchFinder::fixed_bytes(const MatchOptions& options) {
  return MatchJoiner::kMemoryBytes + Cut::kMostSites * (sizeof(Site) + sizeof(Reach)) + kBlockSortBytes +
         2 * LocatingQueue::kCapacity * sizeof(LocatingQueue::Entry) + options.most_sites * sizeof(Site);
}

uint64_t MatchFinder::stretch_bytes(uint64_t length) {
  constexpr uint64_t kPieceBytes = sizeof(Piece) + SmemSearch::kStringBytes;
  constexpr uint64_t kCutBytes =
      sizeof(Cut) + Cut::kSpacing / Cut::kBasesPerSite * (sizeof(Site) + sizeof(Reach));
  return kPieceBytes + length / Cut::kSpacing * (kPieceBytes + kCutBytes);
}

size_t MatchFinder::run(std::span<const Stretch> stretches, MatchSink& sink) {
  const Cuts cuts = find_cuts(engine_, index_, stretches, options_.least_count);
  const std::vector<Piece> pieces = pieces_of(stretches, cuts.cuts);
  ByBlock<StringMatch> matches(engine_, divide_up(pieces.size(), kBlockReads));
  {
    SmemSearch search(engine_, index_, options_.least_count, pieces.size());
    for (const Piece& piece : pieces) {
      const Bases bases = stretches[piece.stretch].bases.subspan(piece.begin, piece.end - piece.begin);
      const bool is_cut = piece.cut_before != nullptr || piece.cut_after;
      search.add(bases, options_.whole_queries ? bases.size() + (is_cut ? 1 : 0) : options_.least_length);
    }
    search.run([&](Lane lane, const StringMatch& match) {
      if (pieces[match.read].owns(match)) matches.add(lane, match);
    });
  }

  // The queue takes over the memory of the search.
  const size_t capacity = LocatingQueue::kCapacity + (options_.most_sites > 0 ? pieces.size() / 2 : 0);
  LocatingQueue queue(engine_, index_, options_.most_sites, capacity, sink);
  std::optional<ByBlock<StringMatch>::Block> block;
  for (uint32_t number = 0; number < pieces.size(); ++number) {
    const Piece& piece = pieces[number];
    const Stretch& query = stretches[piece.stretch];
    if (piece.cut_before != nullptr) {
      joiner_.pass(cuts, *piece.cut_before, query, !piece.cut_after,
                   [&](uint64_t begin, uint64_t end, std::span<const Site> sites) {
                     const bool wanted = options_.whole_queries
                                             ? !piece.cut_after && end - begin == query.end()
                                             : end - begin >= options_.least_length;
                     if (wanted) queue.add(query, begin, end, sites);
                   });
    }
    if (number % kBlockReads == 0) block.emplace(matches, number / kBlockReads);
    const uint64_t offset = query.offset + piece.begin;
    for (std::span<const StringMatch> some; !(some = block->next(number)).empty();)
      for (const StringMatch& match : some)
        queue.add(query, offset + match.begin, offset + match.end, match.rows);
    if (!piece.cut_after) queue.end_query(query);
  }
  queue.flush();
  return pieces.empty() ? 0 : pieces.back().begin;
}

}  // namespace shrew
