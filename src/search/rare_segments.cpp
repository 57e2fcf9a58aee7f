// Works from the read's right end to its left, by backward search. A segment ends as soon as it has hardly
// any occurrences, or once it has used its share of the bases that are left and has few enough. So unique
// flanks give many short segments, and a repeat a few long ones. Invariant: every segment that counts as
// found has had all its occurrences located.

#include "search/rare_segments.hpp"

#include "search/seed_layout.hpp"

namespace shrew {

RareSegments::RareSegments(Engine& engine, const Index& index, const ReadSet& reads, Locator& locator,
                           OnStrand on_strand)
    : index_(index),
      reads_(reads),
      shortest_(SeedLengths(index.shape()).least_segment_seed()),
      locator_(locator),
      steps_(engine, index.forward().bwt_file()) {
  steps_.ride([](const Task& task) { return FmIndex::needs(task.rows); },
              [this, on_strand = std::move(on_strand)](ThreadId thread, Task task, FileView& bwt) {
                if (!step(thread, task, bwt)) return on_strand(task.read, task.strand, task.found);
                steps_.add(thread, FmIndex::offset_of(task.rows.first), task);
              },
              [this](const Task& task) { reads_.prefetch(task.read); });
}

void RareSegments::add(ThreadId thread, ReadId read, uint8_t wanted, uint16_t most_rows) {
  for (const Strand strand : kStrands) {
    Task task{{}, read, static_cast<uint16_t>(reads_.length(read)), 0, most_rows, 0, wanted, strand};
    if (start_segment(task)) steps_.add(thread, FmIndex::offset_of(task.rows.first), task);
  }
}

bool RareSegments::start_segment(Task& task) const {
  const uint32_t length = index_.shape().start_kmer_length;
  for (task.end = task.begin; task.found < task.wanted && task.end >= shortest_; --task.end) {
    task.begin = task.end - length;
    if (const std::optional<uint64_t> kmer = reads_.word(task.read, task.strand, task.begin, length)) {
      task.rows = index_.start_kmer(*kmer).rows(Direction::kForward);
      return true;
    }
  }
  return false;
}

bool RareSegments::step(ThreadId thread, Task& task, FileView& bwt) {
  const Base base = reads_.base(task.read, task.strand, --task.begin);
  if (base == kAmbiguous) return start_segment(task);
  if (task.rows.count > 0) task.rows = index_.forward().rows_before(bwt, task.rows, base);

  constexpr uint64_t kHardlyAnyShare = 32;
  const uint32_t length = task.end - task.begin;
  const bool used_its_share = length * (task.wanted - task.found) >= task.end || task.begin == 0;
  const bool complete =
      task.rows.count == 0
          ? length >= kLeastSegmentSeed
          : length >= shortest_ && task.rows.count * (used_its_share ? 1 : kHardlyAnyShare) <= task.most_rows;
  if (!complete) return task.begin > 0;
  locator_.add_rows(thread, task.rows, index_.forward().sampling_step(),
                    {task.read, task.strand, Locus::kNoSeed, task.begin});
  ++task.found;
  return start_segment(task);
}

}  // namespace shrew
