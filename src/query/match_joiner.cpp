// Joins the extensions of consecutive anchors that lie on one diagonal. Invariant: a match is reported at its
// last anchor, once its end is known and no other match can contain it.

#include "query/match_joiner.hpp"

#include <limits>

namespace shrew {

void MatchJoiner::pass(const Anchors& anchors, const TileAnchor& anchor, const Stretch& stretch, bool last,
                       const Report& report) {
  const auto start = static_cast<int64_t>(stretch.offset + anchor.offset);
  matches_.clear();
  for (uint32_t i = anchor.first_site; i < anchor.first_site + anchor.sites; ++i) {
    const Site site = anchors.sites[i];
    const auto position = static_cast<int64_t>(site.position);
    DiagonalMatch match{
        site.strand, site.strand == kForwardStrand ? position - start : position + start + TileAnchor::kBases,
        stretch.offset + anchors.reaches[i].begin, stretch.offset + anchors.reaches[i].end};
    if (anchors.reaches[i].begin == anchor.limits.begin) {
      // It is missing only if the last anchor was too rare, and then too few runs go back that far to matter.
      const auto earlier = std::ranges::lower_bound(earlier_matches_, match.line(), {}, &DiagonalMatch::line);
      if (earlier != earlier_matches_.end() && earlier->line() == match.line()) match.begin = earlier->begin;
    }
    matches_.push_back(match);
  }
  report_maximal(last ? std::numeric_limits<uint64_t>::max() : stretch.offset + anchor.limits.end, report);

  if (last) matches_.clear();
  std::ranges::sort(matches_, {}, &DiagonalMatch::line);
  std::swap(matches_, earlier_matches_);
}

/// Reports the maximal ranges that lie within enough runs. One that reaches `open_end` is left to the next
/// anchor.
void MatchJoiner::report_maximal(uint64_t open_end, const Report& report) {
  std::ranges::sort(matches_, {}, &DiagonalMatch::begin);
  open_.clear();  // The runs so far that end after the last match.
  uint64_t end = 0;
  for (size_t next = 0; next < matches_.size();) {
    const uint64_t begin = matches_[next].begin;
    for (; next < matches_.size() && matches_[next].begin == begin; ++next)
      if (matches_[next].end > end) open_.push_back(matches_[next]);
    if (open_.size() < least_count_) continue;

    const auto decisive = open_.begin() + static_cast<int64_t>(least_count_ - 1);
    std::ranges::nth_element(open_, decisive, std::greater{}, &DiagonalMatch::end);
    end = decisive->end;
    if (end == open_end) return;
    sites_.clear();
    for (const DiagonalMatch& match : open_)
      if (match.end >= end)
        sites_.push_back(
            {match.strand, match.strand == kForwardStrand ? match.diagonal + begin : match.diagonal - end});
    std::sort(sites_.begin(), sites_.end());
    report(begin, end, sites_);
    std::erase_if(open_, [&](const DiagonalMatch& match) { return match.end <= end; });
  }
}

}  // namespace shrew
