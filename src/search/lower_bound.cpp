#include "search/lower_bound.hpp"

namespace shrew {
namespace {

struct Scan {
  Interval rows;
  SearchPlans::Id plan;
  uint16_t left;  ///< Bases still to scan.
  Strand strand;
};

}  // namespace

void find_absent_pieces(Engine& engine, const FmIndex& forward, const ReadSet& reads, SearchPlans& plans) {
  Sweep<Scan> scans(engine, forward.bwt_file());
  engine.workers().run([&](Lane lane) {
    for (SearchPlans::Id plan = lane; plan < plans.size(); plan += engine.lanes())
      for (const Strand strand : kStrands)
        if (plans.request(plan).searched[strand] != 0)
          scans.add(lane, 0, {forward.all_rows(), plan, static_cast<uint16_t>(plans.length(plan)), strand});
  });
  scans.run([](const Scan& scan) { return FmIndex::needs(scan.rows); },
            [&](Lane lane, Scan scan, FileView& bwt) {
              const Base base = reads.base(plans.request(scan.plan).read, scan.strand, --scan.left);
              scan.rows = base == kAmbiguous ? Interval{} : forward.extend(bwt, scan.rows, base).rows;
              if (scan.rows.count == 0) {
                if (!plans.add_absent_piece(scan.plan, scan.strand, scan.left)) return;
                scan.rows = forward.all_rows();
              }
              if (scan.left > 0) scans.add(lane, FmIndex::offset_of(scan.rows.first), scan);
            });
}

}  // namespace shrew
