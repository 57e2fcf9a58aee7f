#include "query/match_joiner.hpp"

#include <limits>

namespace shrew {

void MatchJoiner::pass(const Cuts& cuts, const Cut& cut, const Stretch& stretch, bool last,
                       const Report& report) {
  const auto anchor = static_cast<int64_t>(stretch.offset + cut.offset);
  runs_.clear();
  for (uint32_t i = cut.first_site; i < cut.first_site + cut.sites; ++i) {
    const Site site = cuts.sites[i];
    const auto position = static_cast<int64_t>(site.position);
    Run run{site.strand,
            site.strand == kForwardStrand ? position - anchor : position + anchor + Cut::kAnchorBases,
            stretch.offset + cuts.reaches[i].begin, stretch.offset + cuts.reaches[i].end};
    if (cuts.reaches[i].begin == cut.limits.begin) {
      // It is missing only if the last anchor was too rare, and then too few runs go back that far to matter.
      const auto earlier = std::ranges::lower_bound(earlier_runs_, run.line(), {}, &Run::line);
      if (earlier != earlier_runs_.end() && earlier->line() == run.line()) run.begin = earlier->begin;
    }
    runs_.push_back(run);
  }
  report_maximal(last ? std::numeric_limits<uint64_t>::max() : stretch.offset + cut.limits.end, report);

  if (last) runs_.clear();
  std::ranges::sort(runs_, {}, &Run::line);
  std::swap(runs_, earlier_runs_);
}

/// Reports the maximal ranges that lie within enough runs. One that reaches `open_end` is left to the next
/// cut.
void MatchJoiner::report_maximal(uint64_t open_end, const Report& report) {
  std::ranges::sort(runs_, {}, &Run::begin);
  open_.clear();  // The runs so far that end after the last match.
  uint64_t end = 0;
  for (size_t next = 0; next < runs_.size();) {
    const uint64_t begin = runs_[next].begin;
    for (; next < runs_.size() && runs_[next].begin == begin; ++next)
      if (runs_[next].end > end) open_.push_back(runs_[next]);
    if (open_.size() < least_count_) continue;

    const auto decisive = open_.begin() + static_cast<int64_t>(least_count_ - 1);
    std::ranges::nth_element(open_, decisive, std::greater{}, &Run::end);
    end = decisive->end;
    if (end == open_end) return;
    sites_.clear();
    for (const Run& run : open_)
      if (run.end >= end)
        sites_.push_back(
            {run.strand, run.strand == kForwardStrand ? run.diagonal + begin : run.diagonal - end});
    std::sort(sites_.begin(), sites_.end());
    report(begin, end, sites_);
    std::erase_if(open_, [&](const Run& run) { return run.end <= end; });
  }
}

}  // namespace shrew
