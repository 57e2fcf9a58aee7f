#pragma once

#include <vector>

#include "query/occurrences.hpp"
#include "query/stretch.hpp"

namespace shrew {

/// How far one occurrence of a cut's anchor goes on matching, within the two pieces beside the cut.
struct Reach {
  uint32_t begin;  ///< Within the stretch.
  uint32_t end;
};

/// A place where a long query is cut. The pieces on both sides of it hold its anchor, so every match either
/// holds a whole anchor or lies strictly within one piece.
struct Cut {
  static constexpr uint32_t kAnchorBases = 32;
  /// Anchors start at multiples of this within the query.
  static constexpr uint32_t kSpacing = 256;
  /// An anchor may have a site for every so many bases since the last cut. Locating then costs no more than
  /// searching, and where anchors are frequent the pieces grow instead.
  static constexpr uint32_t kBasesPerSite = 16;
  static constexpr uint32_t kMostSites = 16384;

  uint32_t stretch;
  uint32_t offset;  ///< Of the anchor, within the stretch.
  Reach limits;     ///< Of the two pieces.
  uint32_t first_site;
  uint32_t sites;  ///< None if the anchor is too rare for any match to hold it.
};

/// The cuts of a batch in order, and the sites of their anchors.
struct Cuts {
  std::vector<Cut> cuts;
  std::vector<Site> sites;
  std::vector<Reach> reaches;  ///< One for each site.
};

/// The cuts depend on the query alone, provided that a stretch which does not begin it begins at a cut.
[[nodiscard]] Cuts find_cuts(Engine& engine, const Index& index, std::span<const Stretch> stretches,
                             uint64_t least_count);

}  // namespace shrew
