#pragma once

#include <vector>

#include "query/site_finder.hpp"
#include "query/stretch.hpp"

namespace shrew {

/// How far one occurrence of an anchor goes on matching, within the two tiles beside the anchor.
struct Reach {
  uint32_t begin;  ///< Within the stretch.
  uint32_t end;
};

/// A seed at which a long query is split. The tiles on both sides hold it, so every match either
/// holds a whole anchor or lies strictly within one tile.
struct TileAnchor {
  static constexpr uint32_t kBases = 32;
  /// Anchors start at multiples of this within the query.
  static constexpr uint32_t kSpacing = 256;
  /// An anchor may have a site for every so many bases since the last anchor. Locating then costs no more
  /// than searching, and where anchors are frequent the tiles grow instead.
  static constexpr uint32_t kBasesPerSite = 16;
  static constexpr uint32_t kMostSites = 16384;

  uint32_t stretch;
  uint32_t offset;  ///< Within the stretch.
  Reach limits;     ///< Of the two tiles.
  uint32_t first_site;
  uint32_t sites;  ///< None if the anchor is too rare for any match to hold it.
};

/// The anchors of a batch in order, and their sites.
struct Anchors {
  std::vector<TileAnchor> all;
  std::vector<Site> sites;
  std::vector<Reach> reaches;  ///< One for each site.
};

/// The anchors depend on the query alone, provided that a stretch which does not begin it begins at an
/// anchor.
[[nodiscard]] Anchors find_anchors(Engine& engine, const Index& index, std::span<const Stretch> stretches,
                                   uint64_t least_count);
/// Without a text in which to extend them, there are none, and each query is one tile.
[[nodiscard]] inline Anchors find_anchors(Engine& /*engine*/, const RunIndex& /*index*/,
                                          std::span<const Stretch> /*stretches*/, uint64_t /*least_count*/) {
  return {};
}

}  // namespace shrew
