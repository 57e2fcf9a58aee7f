#include "query/site_finder.hpp"

#include <utility>

#include "core/error.hpp"
#include "search/locator.hpp"

namespace shrew {
namespace {

class PlainSiteFinder final : public SiteFinder {
 public:
  PlainSiteFinder(Engine& engine, const Index& index) : engine_(engine), locator_(engine, index) {}

 private:
  void start(uint32_t number, Strand strand, Row row, uint64_t /*length*/) override {
    locator_.add_rows(number / kBlockReads % engine_.threads(), {row, 1}, kMaxSaStep, {number, strand, 0, 0});
  }
  void locate(std::span<Site> sites) override {
    locator_.run([&](ThreadId, const ReadLocus& locus) {
      sites[locus.read] = {locus.key.strand(), static_cast<Position>(locus.key.diagonal())};
    });
  }

  Engine& engine_;
  Locator locator_;
};

/// Samples are chosen by row, so only the start of its string bounds a walk.
class RunSiteFinder final : public SiteFinder {
 public:
  RunSiteFinder(Engine& engine, const RunIndex& index)
      : engine_(engine), index_(index), bwt_(index.bwt()), walks_(engine, bwt_.bwt_file()) {}

 private:
  struct Walk {
    Row row;  ///< At its end, an entry of the samples.
    uint64_t steps;
    uint32_t length;
    uint32_t number;
  };

  void start(uint32_t number, Strand /*strand*/, Row row, uint64_t length) override {
    walks_.add(number % engine_.threads(), bwt_.offset_of(row),
               {row, 0, static_cast<uint32_t>(length), number});
  }

  void locate(std::span<Site> sites) override {
    if (sites.empty()) return;
    const SsaHeader& header = index_.samples();
    Sweep<Walk> arrived(engine_, index_.ssa_file());
    walks_.run(
        [&](const Walk& walk) {
          return bwt_.needs({walk.row, 0});
        },
        [&](ThreadId thread, Walk walk, FileView& view) {
          if (header.is_sampled(walk.row)) {
            walk.row = header.strings + header.sample_of(walk.row);
          } else {
            const RunBwt::Predecessor before = bwt_.step_back(view, walk.row);
            walk.row = before.row;
            if (before.symbol != kSentinel) {
              if (++walk.steps > index_.longest_string()) bwt_.refuse("a walk runs in a circle");
              return walks_.add(thread, bwt_.offset_of(walk.row), walk);
            }
          }
          arrived.add(thread, SsaHeader::offset_of(walk.row), walk);
        });
    arrived.run(
        [](const Walk& walk) {
          return ends_of({SsaHeader::offset_of(walk.row), sizeof(uint64_t)});
        },
        [&](ThreadId, const Walk& walk, FileView& ssa) {
          sites[walk.number] = site_of(index_.place_of(ssa, walk.row), walk);
        });
  }

  [[nodiscard]] Site site_of(RunIndex::StringPlace sample, const Walk& walk) const {
    const Contigs& contigs = index_.contigs();
    const ContigId contig = sample.string / 2;
    const uint64_t offset = sample.offset + walk.steps;
    if (offset + walk.length > contigs.length(contig))
      throw Error("{} is damaged, or belongs to another index: a match lies outside its sequence",
                  index_.ssa_file().name());
    return sample.string % 2 == 0 ? Site{kForwardStrand, contigs.begin(contig) + offset}
                                  : Site{kReverseStrand, contigs.end(contig) - offset - walk.length};
  }

  Engine& engine_;
  const RunIndex& index_;
  const RunBwt& bwt_;
  Sweep<Walk> walks_;
};

}  // namespace

std::unique_ptr<SiteFinder> SiteFinder::of(Engine& engine, const Index& index) {
  return std::make_unique<PlainSiteFinder>(engine, index);
}

std::unique_ptr<SiteFinder> SiteFinder::of(Engine& engine, const RunIndex& index) {
  return std::make_unique<RunSiteFinder>(engine, index);
}

void SiteFinder::add(const StrandRows& rows, uint64_t length, uint64_t most) {
  for (const Strand strand : kStrands)
    for (Row row = rows[strand].first; row < rows[strand].end() && most > 0; ++row, --most)
      add(strand, row, length);
}

std::vector<Site> SiteFinder::run() {
  std::vector<Site> sites(std::exchange(size_, 0));
  locate(sites);
  return sites;
}

}  // namespace shrew
