// Gagie's search for super-maximal exact matches, as tasks of a sweep. Invariant: every match that is long
// enough and starts before a task's current start has been reported.

#include "query/smem_search.hpp"

#include "index/index.hpp"
#include "runs/run_index.hpp"

namespace shrew {

template <QueryIndex AnyIndex>
SmemSearch<AnyIndex>::SmemSearch(Engine& engine, const AnyIndex& index, uint64_t least_count, size_t strings)
    : engine_(engine),
      index_(index),
      least_count_(least_count),
      sweeps_{{{engine, index.in(Direction::kForward).bwt_file()},
               {engine, index.in(Direction::kReverse).bwt_file()}}} {
  cursors_.reserve(strings);
}

template <QueryIndex AnyIndex>
void SmemSearch<AnyIndex>::add(Bases string, uint64_t least_length) {
  cursors_.push_back({string.data(), static_cast<uint32_t>(string.size()),
                      static_cast<uint32_t>(std::clamp<uint64_t>(least_length, 1, string.size() + 1))});
}

/// Starts a backward search from `end`. False if the string stops short of that.
template <QueryIndex AnyIndex>
bool SmemSearch<AnyIndex>::restart(Cursor& cursor, uint32_t leftmost, uint64_t end) const {
  if (end > cursor.length) return false;
  cursor.leftmost = leftmost;
  cursor.begin = cursor.end = end;
  cursor.rightward = false;
  cursor.found = Occurrences::of_empty_string(index_);

  const uint32_t length = index_.start_kmer_length();
  if (end - leftmost < length) return true;
  uint64_t kmer = 0;
  for (const Base base : Bases(cursor.bases + end - length, length)) {
    if (base >= kBaseCount) return true;
    kmer = kmer << 2 | base;
  }
  Occurrences found{{index_.start_kmer(kmer)}};
  if (!AnyIndex::kHoldsBothStrands)
    found.strands[kReverseStrand] = index_.start_kmer(reverse_bases(~kmer) >> (64 - 2 * length));
  if (found.count() < least_count_) return true;
  cursor.found = found;
  cursor.begin -= length;
  return true;
}

/// The match cannot take the next base. False if that ends the string's search.
template <QueryIndex AnyIndex>
bool SmemSearch<AnyIndex>::stop_growing(ThreadId thread, uint32_t string) {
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
template <QueryIndex AnyIndex>
void SmemSearch<AnyIndex>::proceed(ThreadId thread, uint32_t string) {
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

template <QueryIndex AnyIndex>
void SmemSearch<AnyIndex>::file(ThreadId thread, uint32_t string, Strand strand) {
  const Cursor& cursor = cursors_[string];
  const Direction direction =
      cursor.rightward == (strand == kReverseStrand) ? Direction::kForward : Direction::kReverse;
  const Interval rows = cursor.found.strands[strand].rows(direction);
  sweeps_[AnyIndex::kHoldsBothStrands ? 0 : static_cast<size_t>(direction)].add(
      thread, index_.in(direction).offset_of(rows.first), {rows.first, rows.count, string});
}

template <QueryIndex AnyIndex>
void SmemSearch<AnyIndex>::step(ThreadId thread, uint32_t string, Direction lap, FileView& bwt) {
  Cursor& cursor = cursors_[string];
  const Direction growth = cursor.rightward ? Direction::kReverse : Direction::kForward;
  const Direction direction = AnyIndex::kHoldsBothStrands ? growth : lap;
  const auto& index = index_.in(direction);
  Occurrences longer{};
  if (direction == growth) {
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

template <QueryIndex AnyIndex>
void SmemSearch<AnyIndex>::run(const Report& report) {
  report_ = &report;
  const size_t share = std::clamp<size_t>(cursors_.size() / engine_.threads() / 8, 1, kBlockReads);
  const size_t blocks = divide_up(cursors_.size(), share);
  // A task stays in its thread, so the threads get even shares.
  engine_.workers().run([&](ThreadId thread) {
    for (size_t block = thread; block < blocks; block += engine_.threads())
      for (size_t string = block * share; string < std::min((block + 1) * share, cursors_.size()); ++string)
        if (restart(cursors_[string], 0, cursors_[string].least_length)) proceed(thread, string);
  });

  // A search moves between the two indices, so they take turns a lap at a time.
  while (!sweeps_[0].empty() || !sweeps_[1].empty()) {
    for (const Direction lap : {Direction::kForward, Direction::kReverse}) {
      sweeps_[static_cast<size_t>(lap)].run(
          [&](const Task& task) {
            return index_.in(lap).needs({task.first, task.count});
          },
          [&](ThreadId thread, const Task& task, FileView& bwt) { step(thread, task.string, lap, bwt); },
          [&](const Task& task) {
            prefetch_line(&cursors_[task.string]);
            prefetch_line(&cursors_[task.string].longer_forward_strand.count);
          },
          Laps::kOne);
    }
  }
}

template class SmemSearch<Index>;
template class SmemSearch<RunIndex>;

}  // namespace shrew
