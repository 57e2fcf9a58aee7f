// The adaptive seeds of Kielbasa et al. (2011): a seed is lengthened by backward search until it has few
// enough occurrences. It then grows for one more sampling step, noting the samples on its way. That finds all
// occurrences that match so far, and a share of those that drop out, with no walk. Invariant: every seed
// gives at least one locus, and about its limit at most.

#include "search/adaptive_seeds.hpp"

#include "core/hash.hpp"

namespace shrew {
namespace {

/// Each further base costs a sweep, and what is still frequent at this length is a tie anyway.
constexpr uint8_t kLongestSeed = 64;
/// So few rows are located at once.
constexpr uint64_t kFewRows = 4;

}  // namespace

AdaptiveSeeds::AdaptiveSeeds(Engine& engine, const Index& index, const ReadSet& reads, Locator& locator)
    : index_(index), reads_(reads), locator_(locator), steps_(engine, index.forward().bwt_file()) {
  steps_.ride([](const Task& task) { return FmIndex::needs(task.rows); },
              [this](ThreadId thread, Task task, FileView& bwt) {
                if (step(thread, task, bwt)) steps_.add(thread, FmIndex::offset_of(task.rows.first), task);
              },
              [this](const Task& task) { reads_.prefetch(task.read); });
}

void AdaptiveSeeds::add(ThreadId thread, const LocusLabel& label, uint8_t length,
                        std::optional<Interval> rows, uint16_t most_rows) {
  const uint32_t known = rows ? length : index_.shape().start_kmer_length;
  const uint32_t begin = label.offset - known;
  if (!rows) {
    const std::optional<uint64_t> kmer = reads_.word(label.read, label.strand, begin, known);
    if (!kmer) return;
    rows = index_.start_kmer(*kmer).rows(Direction::kForward);
  }
  steps_.add(thread, FmIndex::offset_of(rows->first),
             {*rows, label.read, static_cast<uint16_t>(begin), most_rows, static_cast<uint8_t>(known), length,
              0, label.seed, label.strand});
}

bool AdaptiveSeeds::step(ThreadId thread, Task& task, FileView& bwt) {
  const Base base = task.begin > 0 ? reads_.base(task.read, task.strand, task.begin - 1) : kAmbiguous;
  const FmIndex::Extension longer = index_.forward().extend(bwt, task.rows, base % kBaseCount);
  const LocusLabel label{task.read, task.strand, task.seed, task.begin};
  const uint32_t steps_missing = index_.forward().sampling_step() - task.noted;
  const bool is_rare = task.rows.count <= task.most_rows && task.length >= task.least_length;
  const bool is_maximal =
      base == kAmbiguous || longer.rows.count == 0 || (!is_rare && task.length >= kLongestSeed);

  if (is_maximal && task.rows.count > task.most_rows) {
    locate_some(thread, task, longer.samples);
    return false;
  }
  if (is_maximal || (is_rare && (task.rows.count <= kFewRows || task.most_rows >= kMostRows))) {
    locator_.add_rows(thread, task.rows, steps_missing, label);
    return false;
  }
  if (is_rare) {
    locator_.add_samples(thread, longer.samples, label);
    ++task.noted;
    if (steps_missing == 1) return false;
  }
  task.rows = longer.rows;
  --task.begin;
  ++task.length;
  return true;
}

/// Evenly spaced, as neighbouring rows are near copies of each other. Samples are preferred, which need no
/// walk.
void AdaptiveSeeds::locate_some(ThreadId thread, const Task& task, Interval samples) {
  const LocusLabel label{task.read, task.strand, task.seed, task.begin};
  const bool has_samples = samples.count >= task.most_rows / 2U && samples.count > 0;
  const Interval from = has_samples ? samples : task.rows;
  const uint64_t stride = divide_up(from.count, task.most_rows);
  for (uint64_t at = scramble(reads_.hash(task.read) + task.seed) % stride; at < from.count; at += stride) {
    if (has_samples) {
      locator_.add_samples(thread, {from.first + at, 1}, label);
    } else {
      locator_.add_rows(thread, {from.first + at, 1}, index_.forward().sampling_step(), label);
    }
  }
}

}  // namespace shrew
