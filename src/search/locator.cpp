// Finds the positions of rows. A row walks by LF until it is sampled, and its position is the sample plus the
// steps. Invariant: samples are chosen by text position, so a walk takes fewer steps than the sampling step.

#include "search/locator.hpp"

#include "core/hash.hpp"

namespace shrew {
namespace {

/// One task's samples are few enough to lie within two pages.
constexpr uint64_t kMostSamples = 512;
constexpr uint64_t kMostRows = 64 - kCoordinateBits;

}  // namespace

Locator::Locator(Engine& engine, const Index& index)
    : index_(index.forward()), walks_(engine, index_.bwt_file()), samples_(engine, index_.sa_file()) {}

Locator::Task Locator::task_of(uint64_t first, uint64_t members, uint32_t steps, const LocusLabel& label) {
  return {first,
          members,
          label.read,
          label.strand,
          static_cast<int16_t>(label.offset),
          label.seed,
          static_cast<uint8_t>(steps)};
}

void Locator::add_samples(ThreadId thread, Interval samples, const LocusLabel& label) {
  for (uint64_t first = samples.first; first < samples.end(); first += kMostSamples)
    samples_.add(thread, index_.sample_extent({first, 1}).offset,
                 task_of(first, std::min(samples.end() - first, kMostSamples), 0, label));
}

void Locator::add_rows(ThreadId thread, Interval rows, uint32_t steps, const LocusLabel& label) {
  for (Row first = rows.first; first < rows.end(); first += kMostRows)
    walks_.add(thread, FmIndex::offset_of(first),
               task_of(first, low_bits(std::min(rows.end() - first, kMostRows)), steps, label));
}

void Locator::add_some_rows(ThreadId thread, Interval rows, uint64_t count, uint32_t hash,
                            const LocusLabel& label) {
  const uint64_t skipped = count < rows.count ? scramble(hash) % rows.count : 0;
  const uint64_t before_end = std::min(count, rows.count - skipped);
  add_rows(thread, {rows.first + skipped, before_end}, index_.sampling_step(), label);
  add_rows(thread, {rows.first, count - before_end}, index_.sampling_step(), label);
}

/// Rows that the same base precedes stay neighbours, so the copies of a repeat walk as one task. The samples
/// that they meet are consecutive, since a row between them that has had its own meets no other on the way.
template <class Report>
void Locator::step_back(ThreadId thread, const Task& task, FileView& bwt, const Report& report) {
  const auto on_samples = [&](Interval samples) {
    samples_.add(thread, index_.sample_extent(samples).offset, task.at(samples.first, samples.count));
  };
  Task next = task;
  --next.offset;
  --next.steps;
  const auto on_rows = [&](Row first, uint32_t members) {
    if (next.steps > 0) walks_.add(thread, FmIndex::offset_of(first), next.at(first, members));
  };
  index_.step_back(bwt, task.first, task.members, on_samples, on_rows,
                   [&](Position position) { report(thread, task, position); });
}

template <class OnLocus>
void Locator::locate(const OnLocus& on_locus) {
  const auto report = [&](ThreadId thread, const Task& task, Position position) {
    on_locus(thread, ReadLocus{{static_cast<Strand>(task.strand), static_cast<int64_t>(position), task.offset,
                                task.seed},
                               task.read});
  };

  walks_.run(
      [](const Task& task) {
        return FmIndex::needs(
            {task.first, static_cast<uint64_t>(std::bit_width(task.members / uint64_t{2}))});
      },
      [&](ThreadId thread, const Task& task, FileView& bwt) { step_back(thread, task, bwt, report); });

  samples_.run(
      [&](const Task& task) {
        return ends_of(index_.sample_extent({task.first, task.members}));
      },
      [&](ThreadId thread, const Task& task, FileView& sa) {
        for (uint64_t sample = task.first; sample < task.first + task.members; ++sample)
          report(thread, task, index_.sampled_position(sa, sample));
      });
}

void Locator::run(ByRead<ReadLocus>& loci) {
  locate([&](ThreadId thread, const ReadLocus& locus) { loci.add(thread, locus); });
}

void Locator::run(const std::function<void(ThreadId, const ReadLocus&)>& on_locus) { locate(on_locus); }

}  // namespace shrew
