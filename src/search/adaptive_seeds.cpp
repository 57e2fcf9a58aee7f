// The adaptive seeds of Kielbasa et al. (2011): a seed is lengthened by backward search until it has few
// enough occurrences to locate them all. One that can grow no further is a maximal match, and an even sample
// of its occurrences stands for it. Invariant: every seed gives at least one locus, and at most its limit.

#include "search/adaptive_seeds.hpp"

#include "core/hash.hpp"

namespace shrew {
namespace {

/// Each further base costs a sweep, and what is still frequent at this length is a tie anyway.
constexpr uint8_t kLongestSeed = 64;

}  // namespace

void AdaptiveSeeds::add(ThreadId thread, const LocusLabel& label, uint16_t most_rows) {
  const uint32_t length = index_.shape().start_kmer_length;
  const uint32_t begin = label.offset - length;
  if (const std::optional<uint64_t> kmer = reads_.word(label.read, label.strand, begin, length))
    go_on(thread,
          {index_.start_kmer(*kmer).rows(Direction::kForward), label.read, static_cast<uint16_t>(begin),
           most_rows, static_cast<uint8_t>(length), label.seed, label.strand});
}

void AdaptiveSeeds::run() {
  steps_.run([](const Task& task) { return FmIndex::needs(task.rows); },
             [&](ThreadId thread, Task task, FileView& bwt) {
               const Base base = reads_.base(task.read, task.strand, task.begin - 1);
               const Interval longer =
                   base == kAmbiguous ? Interval{} : index_.forward().extend(bwt, task.rows, base).rows;
               if (longer.count == 0) return locate(thread, task);
               task.rows = longer;
               --task.begin;
               ++task.length;
               go_on(thread, task);
             },
             [&](const Task& task) { reads_.prefetch(task.read); });
}

void AdaptiveSeeds::go_on(ThreadId thread, const Task& task) {
  if (task.rows.count <= task.most_rows || task.begin == 0 || task.length == kLongestSeed)
    return locate(thread, task);
  steps_.add(thread, FmIndex::offset_of(task.rows.first), task);
}

void AdaptiveSeeds::locate(ThreadId thread, const Task& task) {
  const LocusLabel label{task.read, task.strand, task.seed, task.begin};
  const uint32_t steps = index_.forward().sampling_step();
  if (task.rows.count <= task.most_rows) return locator_.add_rows(thread, task.rows, steps, label);
  // Evenly spaced, as neighbouring rows are near copies of each other.
  const uint64_t stride = divide_up(task.rows.count, task.most_rows);
  for (uint64_t row = scramble(reads_.hash(task.read) + task.seed) % stride; row < task.rows.count;
       row += stride)
    locator_.add_rows(thread, {task.rows.first + row, 1}, steps, label);
}

}  // namespace shrew
