// Li and Durbin's lower bound on edits. The read is scanned from the right, and restarted whenever the
// scanned substring occurs nowhere. Invariant: those substrings do not overlap, and each holds an edit of any
// alignment.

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

void find_absent_substrings(Engine& engine, const FmIndex& forward, const ReadSet& reads,
                            SearchPlans& plans) {
  Sweep<Scan> scans(engine, forward.bwt_file());
  engine.workers().run([&](ThreadId thread) {
    for (SearchPlans::Id plan = thread; plan < plans.size(); plan += engine.threads())
      for (const Strand strand : kStrands)
        if (plans.is_searched(plan, strand))
          scans.add(thread, 0, {forward.all_rows(), plan, static_cast<uint16_t>(plans.length(plan)), strand});
  });
  scans.run([](const Scan& scan) { return FmIndex::needs(scan.rows); },
            [&](ThreadId thread, Scan scan, FileView& bwt) {
              const Base base = reads.base(plans.request(scan.plan).read, scan.strand, --scan.left);
              scan.rows = base == kAmbiguous ? Interval{} : forward.extend(bwt, scan.rows, base).rows;
              if (scan.rows.count == 0) {
                if (!plans.add_absent_substring(scan.plan, scan.strand, scan.left)) return;
                scan.rows = forward.all_rows();
              }
              if (scan.left > 0) scans.add(thread, FmIndex::offset_of(scan.rows.first), scan);
            });
}

}  // namespace shrew
