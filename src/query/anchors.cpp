// Splits long queries into tiles that can be searched side by side. Neighbouring tiles share an anchor, each
// of whose occurrences is extended in the text. Invariant: a match holds a whole anchor or lies strictly
// within one tile.

#include "query/anchors.hpp"

#include "query/smem_search.hpp"

namespace shrew {
namespace {

/// A place that becomes an anchor unless it is too frequent.
struct Trial {
  uint32_t stretch;
  uint32_t offset;
  StrandRows rows{};
};

std::vector<Trial> count_anchors(Engine& engine, const Index& index, std::span<const Stretch> stretches,
                                 uint64_t least_count) {
  std::vector<Trial> trials;
  for (uint32_t stretch = 0; stretch < stretches.size(); ++stretch)
    for (uint32_t offset = stretches[stretch].offset == 0 ? TileAnchor::kSpacing : 0;
         offset + TileAnchor::kBases <= stretches[stretch].bases.size(); offset += TileAnchor::kSpacing)
      trials.push_back({stretch, offset});
  SmemSearch<Index> search(engine, index, least_count, trials.size());
  for (const Trial& trial : trials)
    search.add(stretches[trial.stretch].bases.subspan(trial.offset, TileAnchor::kBases), TileAnchor::kBases);
  search.run([&](ThreadId, const StringMatch& match) { trials[match.read].rows = match.rows; });
  return trials;
}

/// Compares the reference with the query, outward from the sites of anchors.
class SiteExtender {
 public:
  SiteExtender(const Reference& reference, FileView& text, std::vector<Base>& buffer)
      : reference_(reference), text_(text), buffer_(buffer) {}

  [[nodiscard]] Reach extend(const TileAnchor& anchor, Site site, Bases query) {
    const uint32_t anchor_end = anchor.offset + TileAnchor::kBases;
    const uint32_t left = matching(site, site.strand == kReverseStrand, &query[anchor.offset], -1,
                                   anchor.offset - anchor.limits.begin);
    const uint32_t right = matching(site, site.strand == kForwardStrand, &query[anchor_end - 1], 1,
                                    anchor.limits.end - anchor_end);
    return {anchor.offset - left, anchor_end + right};
  }

 private:
  /// How many of the `most` query bases beyond `edge`, in steps of `stride`, match the reference above or
  /// below the anchor.
  uint32_t matching(Site site, bool above, const Base* edge, int64_t stride, uint32_t most) {
    const ContigId contig = reference_.contig_at(site.position);
    const auto start = static_cast<int64_t>(site.position);
    for (uint32_t done = 0; done < most;) {
      const uint32_t length = std::min(most - done, TileAnchor::kSpacing);
      const TextSpan span{contig, above ? start + TileAnchor::kBases + done : start - done - length, length};
      reference_.decode(span, text_.at(reference_.extent_of(span)), buffer_);
      for (uint32_t i = 0; i < length; ++i, ++done) {
        const Base base = buffer_[above ? i : length - 1 - i];
        if (edge[stride * (done + 1)] != (site.strand == kForwardStrand ? base : complement(base)))
          return done;
      }
    }
    return most;
  }

  const Reference& reference_;
  FileView& text_;
  std::vector<Base>& buffer_;
};

void extend_sites(Engine& engine, const Index& index, std::span<const Stretch> stretches, Anchors& found) {
  struct Task {
    uint32_t anchor;
    uint32_t site;
  };
  const auto needs = [&](const Task& task) {
    const Position position = found.sites[task.site].position;
    return FirstAndLast{(position - std::min<Position>(position, TileAnchor::kSpacing)) / 4,
                        (position + TileAnchor::kBases + TileAnchor::kSpacing) / 4};
  };
  Sweep<Task> sweep(engine, index.file(IndexFile::kText));
  for (uint32_t anchor = 0; anchor < found.all.size(); ++anchor) {
    for (uint32_t i = 0; i < found.all[anchor].sites; ++i) {
      const Task task{anchor, found.all[anchor].first_site + i};
      sweep.add(task.site / kBlockReads % engine.threads(), needs(task).first, task);
    }
  }
  found.reaches.resize(found.sites.size());
  std::vector<std::vector<Base>> buffers(engine.threads());
  sweep.run(needs, [&](ThreadId thread, const Task& task, FileView& text) {
    const TileAnchor& anchor = found.all[task.anchor];
    found.reaches[task.site] = SiteExtender(index.reference(), text, buffers[thread])
                                   .extend(anchor, found.sites[task.site], stretches[anchor.stretch].bases);
  });
}

}  // namespace

Anchors find_anchors(Engine& engine, const Index& index, std::span<const Stretch> stretches,
                     uint64_t least_count) {
  Anchors found;
  {
    const std::vector<Trial> trials = count_anchors(engine, index, stretches, least_count);
    found.all.reserve(trials.size());
    const std::unique_ptr<SiteFinder> finder = SiteFinder::of(engine, index);
    for (const Trial& trial : trials) {
      const bool follows_anchor = !found.all.empty() && found.all.back().stretch == trial.stretch;
      const uint32_t tile_begin = follows_anchor ? found.all.back().offset : 0;
      const uint64_t sites = count_of(trial.rows);
      // An anchor at the very start is where the last batch left off.
      if (trial.offset > 0 &&
          sites > std::min((trial.offset - tile_begin) / TileAnchor::kBasesPerSite, TileAnchor::kMostSites))
        continue;
      const Stretch& stretch = stretches[trial.stretch];
      const uint32_t anchor_end = trial.offset + TileAnchor::kBases;
      if (follows_anchor) found.all.back().limits.end = anchor_end;
      found.all.push_back(
          {trial.stretch,
           trial.offset,
           {tile_begin, stretch.ends_query ? static_cast<uint32_t>(stretch.bases.size()) : anchor_end},
           static_cast<uint32_t>(finder->size()),
           static_cast<uint32_t>(sites)});
      finder->add(trial.rows, TileAnchor::kBases, sites);
    }
    found.sites = finder->run();
  }
  extend_sites(engine, index, stretches, found);
  return found;
}

}  // namespace shrew
