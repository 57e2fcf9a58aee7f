// Gagie's search for super-maximal exact matches, as tasks of a sweep. Invariant: every match that is long
// enough and starts before a task's current start has been reported.

#include "query/smem_search.hpp"

namespace shrew {

SmemSearch::SmemSearch(Engine& engine, const Index& index, uint64_t least_count, size_t strings)
    : engine_(engine),
      index_(index),
      least_count_(least_count),
      sweeps_{{{engine, index.forward().bwt_file()}, {engine, index.reverse().bwt_file()}}} {
  cursors_.reserve(strings);
}

void SmemSearch::add(Bases string, uint64_t least_length) {
  cursors_.push_back({string.data(), static_cast<uint32_t>(string.size()),
                      static_cast<uint32_t>(std::clamp<uint64_t>(least_length, 1, string.size() + 1))});
}

/// Starts a backward search from `end`. False if the string stops short of that.
bool SmemSearch::restart(Cursor& cursor, uint32_t leftmost, uint64_t end) const {
  if (end > cursor.length) return false;
  cursor.leftmost = leftmost;
  cursor.begin = cursor.end = end;
  cursor.rightward = false;
  cursor.found.strands.fill({{0, 0}, index_.shape().rows()});

  const uint32_t length = index_.shape().start_kmer_length;
  if (end - leftmost < length) return true;
  uint64_t kmer = 0;
  for (const Base base : Bases(cursor.bases + end - length, length)) {
    if (base >= kBaseCount) return true;
    kmer = kmer << 2 | base;
  }
  const Occurrences found{
      {index_.start_kmer(kmer), index_.start_kmer(reverse_bases(~kmer) >> (64 - 2 * length))}};
  if (found.count() < least_count_) return true;
  cursor.found = found;
  cursor.begin -= length;
  return true;
}

/// The match cannot take the next base. False if that ends the string's search.
bool SmemSearch::stop_growing(ThreadId thread, uint32_t string) {
  Cursor& cursor = cursors_[string];
  if (cursor.rightward) {
    (*report_)(thread, {string, cursor.begin, cursor.end, cursor.found.rows()});
    // The next match holds the base that ended this one.
    return restart(cursor, cursor.begin + 1, uint64_t{cursor.end} + 1);
  }
  cursor.rightward = cursor.end - cursor.begin >= cursor.least_length;
  return cursor.rightward || restart(cursor, cursor.begin, uint64_t{cursor.begin} + cursor.least_length);
}

/// Goes on until the search needs the index, or is over.
void SmemSearch::proceed(ThreadId thread, uint32_t string) {
  Cursor& cursor = cursors_[string];
  do {
    const bool at_limit = cursor.rightward ? cursor.end == cursor.length : cursor.begin == cursor.leftmost;
    cursor.next_base = at_limit ? kAmbiguous : cursor.bases[cursor.rightward ? cursor.end : cursor.begin - 1];
    if (cursor.next_base < kBaseCount) {
      cursor.longer_forward_strand = {};
      return file(thread, string,
                  cursor.found.strands[kForwardStrand].count > 0 ? kForwardStrand : kReverseStrand);
    }
  } while (stop_growing(thread, string));
}

void SmemSearch::file(ThreadId thread, uint32_t string, Strand strand) {
  const Cursor& cursor = cursors_[string];
  const Direction direction =
      cursor.rightward == (strand == kReverseStrand) ? Direction::kForward : Direction::kReverse;
  const Interval rows = cursor.found.strands[strand].rows(direction);
  sweeps_[static_cast<size_t>(direction)].add(thread, FmIndex::offset_of(rows.first),
                                              {rows.first, rows.count, string});
}

void SmemSearch::step(ThreadId thread, uint32_t string, const FmIndex& index, FileView& bwt) {
  Cursor& cursor = cursors_[string];
  Occurrences longer{};
  if (cursor.rightward == (index.direction() == Direction::kReverse)) {
    cursor.longer_forward_strand = extend(index, bwt, cursor.found.strands[kForwardStrand], cursor.next_base);
    if (cursor.found.strands[kReverseStrand].count > 0) return file(thread, string, kReverseStrand);
  } else {
    longer.strands[kReverseStrand] =
        extend(index, bwt, cursor.found.strands[kReverseStrand], complement(cursor.next_base));
  }
  longer.strands[kForwardStrand] = cursor.longer_forward_strand;

  if (longer.count() >= least_count_) {
    cursor.found = longer;
    cursor.rightward ? ++cursor.end : --cursor.begin;
  } else if (!stop_growing(thread, string)) {
    return;
  }
  proceed(thread, string);
}

void SmemSearch::run(const Report& report) {
  report_ = &report;
  const size_t blocks = divide_up(cursors_.size(), kBlockReads);
  // A task stays in its thread, so the threads get even shares.
  engine_.workers().run([&](ThreadId thread) {
    for (size_t block = thread; block < blocks; block += engine_.threads())
      for (size_t string = block * kBlockReads; string < std::min((block + 1) * kBlockReads, cursors_.size());
           ++string)
        if (restart(cursors_[string], 0, cursors_[string].least_length)) proceed(thread, string);
  });

  // A search moves between the two indices, so they take turns a lap at a time.
  while (!sweeps_[0].empty() || !sweeps_[1].empty()) {
    for (const FmIndex* index : {&index_.forward(), &index_.reverse()}) {
      sweeps_[static_cast<size_t>(index->direction())].run(
          [](const Task& task) {
            return FmIndex::needs({task.first, task.count});
          },
          [&](ThreadId thread, const Task& task, FileView& bwt) { step(thread, task.string, *index, bwt); },
          [&](const Task& task) {
            prefetch_line(&cursors_[task.string]);
            prefetch_line(&cursors_[task.string].longer_forward_strand.count);
          },
          Laps::kOne);
    }
  }
}

}  // namespace shrew
