// Finds the positions of rows. A row walks by LF until it is sampled, and its position is the sample plus the
// steps. Invariant: samples are chosen by text position, so a walk takes fewer steps than the sampling step.

#include "search/locator.hpp"

namespace shrew {
namespace {

/// One task's rows or samples are few enough to lie within two pages.
constexpr uint64_t kMostPerTask = 512;

}  // namespace

Locator::Locator(Engine& engine, const Index& index)
    : index_(index.forward()), walks_(engine, index_.bwt_file()), samples_(engine, index_.sa_file()) {}

Locator::Task Locator::task_of(Interval interval, uint32_t steps, const LocusLabel& label) {
  return {
      interval.first, std::min(interval.count, kMostPerTask), steps, label.read, label.strand, label.offset,
      label.seed};
}

void Locator::add_samples(ThreadId thread, Interval samples, const LocusLabel& label) {
  for (uint64_t first = samples.first; first < samples.end(); first += kMostPerTask)
    samples_.add(thread, index_.sample_extent({first, 1}).offset,
                 task_of({first, samples.end() - first}, 0, label));
}

void Locator::add_rows(ThreadId thread, Interval rows, uint32_t steps, const LocusLabel& label) {
  for (Row first = rows.first; first < rows.end(); first += kMostPerTask)
    walks_.add(thread, FmIndex::offset_of(first), task_of({first, rows.end() - first}, steps, label));
}

template <class OnLocus>
void Locator::locate(const OnLocus& on_locus) {
  const auto report = [&](ThreadId thread, const Task& task, Position position) {
    const int32_t offset = task.offset;
    on_locus(thread, Locus{static_cast<int64_t>(position) - offset, task.read, static_cast<int16_t>(offset),
                           static_cast<Strand>(task.strand), static_cast<uint8_t>(task.seed)});
  };

  walks_.run(
      [](const Task& task) {
        return FmIndex::needs({task.first, task.count - 1U});
      },
      [&](ThreadId thread, const Task& task, FileView& bwt) {
        for (Row row = task.first; row < task.first + task.count; ++row) {
          const FmIndex::Predecessor before = index_.step_back(bwt, row);
          Task next = task;
          next.count = 1;
          if (before.sample) {
            next.first = *before.sample;
            samples_.add(thread, index_.sample_extent({*before.sample, 1}).offset, next);
          } else if (before.piece_edge) {
            report(thread, task, *before.piece_edge);
          } else if (task.steps > 1) {
            next.first = before.row;
            --next.steps;
            --next.offset;
            walks_.add(thread, FmIndex::offset_of(before.row), next);
          }
        }
      });

  samples_.run(
      [&](const Task& task) {
        return ends_of(index_.sample_extent({task.first, task.count}));
      },
      [&](ThreadId thread, const Task& task, FileView& sa) {
        for (uint64_t sample = task.first; sample < task.first + task.count; ++sample)
          report(thread, task, index_.sampled_position(sa, sample));
      });
}

void Locator::run(ByRead<Locus>& loci) {
  locate([&](ThreadId thread, const Locus& locus) { loci.add(thread, locus); });
}

void Locator::run(const std::function<void(ThreadId, const Locus&)>& on_locus) { locate(on_locus); }

}  // namespace shrew
