#include "query/cuts.hpp"

#include "query/smem_search.hpp"

namespace shrew {
namespace {

struct Anchor {
  uint32_t stretch;
  uint32_t offset;
  StrandRows rows{};
};

std::vector<Anchor> count_anchors(Engine& engine, const Index& index, std::span<const Stretch> stretches,
                                  uint64_t least_count) {
  std::vector<Anchor> anchors;
  for (uint32_t stretch = 0; stretch < stretches.size(); ++stretch)
    for (uint32_t offset = stretches[stretch].offset == 0 ? Cut::kSpacing : 0;
         offset + Cut::kAnchorBases <= stretches[stretch].bases.size(); offset += Cut::kSpacing)
      anchors.push_back({stretch, offset});
  SmemSearch search(engine, index, least_count, anchors.size());
  for (const Anchor& anchor : anchors)
    search.add(stretches[anchor.stretch].bases.subspan(anchor.offset, Cut::kAnchorBases), Cut::kAnchorBases);
  search.run([&](Lane, const StringMatch& match) { anchors[match.read].rows = match.rows; });
  return anchors;
}

/// Compares the reference with the query, outward from the sites of anchors.
class SiteExtender {
 public:
  SiteExtender(const Reference& reference, FileView& text, std::vector<Base>& buffer)
      : reference_(reference), text_(text), buffer_(buffer) {}

  [[nodiscard]] Reach extend(const Cut& cut, Site site, Bases query) {
    const uint32_t anchor_end = cut.offset + Cut::kAnchorBases;
    const uint32_t left =
        matching(site, site.strand == kReverseStrand, &query[cut.offset], -1, cut.offset - cut.limits.begin);
    const uint32_t right =
        matching(site, site.strand == kForwardStrand, &query[anchor_end - 1], 1, cut.limits.end - anchor_end);
    return {cut.offset - left, anchor_end + right};
  }

 private:
  /// How many of the `most` query bases beyond `edge`, in steps of `stride`, match the reference above or
  /// below the anchor.
  uint32_t matching(Site site, bool above, const Base* edge, int64_t stride, uint32_t most) {
    const ContigId contig = reference_.contig_at(site.position);
    const auto anchor = static_cast<int64_t>(site.position);
    for (uint32_t done = 0; done < most;) {
      const uint32_t length = std::min(most - done, Cut::kSpacing);
      const TextSpan span{contig, above ? anchor + Cut::kAnchorBases + done : anchor - done - length, length};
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

void extend_sites(Engine& engine, const Index& index, std::span<const Stretch> stretches, Cuts& found) {
  struct Task {
    uint32_t cut;
    uint32_t site;
  };
  const auto needs = [&](const Task& task) {
    const Position position = found.sites[task.site].position;
    return FirstAndLast{(position - std::min<Position>(position, Cut::kSpacing)) / 4,
                        (position + Cut::kAnchorBases + Cut::kSpacing) / 4};
  };
  Sweep<Task> sweep(engine, index.file(Part::kText));
  for (uint32_t cut = 0; cut < found.cuts.size(); ++cut) {
    for (uint32_t i = 0; i < found.cuts[cut].sites; ++i) {
      const Task task{cut, found.cuts[cut].first_site + i};
      sweep.add(task.site / kBlockReads % engine.lanes(), needs(task).first, task);
    }
  }
  found.reaches.resize(found.sites.size());
  std::vector<std::vector<Base>> buffers(engine.lanes());
  sweep.run(needs, [&](Lane lane, const Task& task, FileView& text) {
    const Cut& cut = found.cuts[task.cut];
    found.reaches[task.site] = SiteExtender(index.reference(), text, buffers[lane])
                                   .extend(cut, found.sites[task.site], stretches[cut.stretch].bases);
  });
}

}  // namespace

Cuts find_cuts(Engine& engine, const Index& index, std::span<const Stretch> stretches, uint64_t least_count) {
  Cuts found;
  {
    const std::vector<Anchor> anchors = count_anchors(engine, index, stretches, least_count);
    found.cuts.reserve(anchors.size());
    SiteFinder finder(engine, index);
    for (const Anchor& anchor : anchors) {
      const bool follows_cut = !found.cuts.empty() && found.cuts.back().stretch == anchor.stretch;
      const uint32_t piece_begin = follows_cut ? found.cuts.back().offset : 0;
      const uint64_t sites = count_of(anchor.rows);
      // An anchor at the very start is where the last batch left off.
      if (anchor.offset > 0 &&
          sites > std::min((anchor.offset - piece_begin) / Cut::kBasesPerSite, Cut::kMostSites))
        continue;
      const Stretch& stretch = stretches[anchor.stretch];
      const uint32_t anchor_end = anchor.offset + Cut::kAnchorBases;
      if (follows_cut) found.cuts.back().limits.end = anchor_end;
      found.cuts.push_back(
          {anchor.stretch,
           anchor.offset,
           {piece_begin, stretch.ends_query ? static_cast<uint32_t>(stretch.bases.size()) : anchor_end},
           static_cast<uint32_t>(finder.size()),
           static_cast<uint32_t>(sites)});
      finder.add(anchor.rows, sites);
    }
    found.sites = finder.run();
  }
  extend_sites(engine, index, stretches, found);
  return found;
}

}  // namespace shrew
