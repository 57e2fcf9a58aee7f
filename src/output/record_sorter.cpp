#include "output/record_sorter.hpp"

#include <htslib/sam.h>

#include <algorithm>
#include <queue>
#include <utility>

namespace shrew {
namespace {

constexpr const char* kJournalName = "runs";
/// A merge that is not the last takes at most one in so many of the runs, which bounds the space that it
/// needs.
constexpr size_t kRunsPerMergedRun = 8;
constexpr uint64_t kRecordsPerProgress = 1 << 16;

File open_runs(const Resources& resources, Journal* journal) {
  if (journal != nullptr) return journal->open_scratch(kJournalName);
  return File::scratch(resources.scratch_dir, resources.drop_cache ? Caching::kBypass : Caching::kCached);
}

}  // namespace

RecordSorter::RecordSorter(Order order, const Resources& resources, Journal* journal)
    : order_(order),
      journal_(journal),
      buffer_(round_down(resources.memory, kPageBytes)),
      file_(open_runs(resources, journal), resources.threads) {
  std::string_view state = journal != nullptr ? journal->state(kJournalName) : "";
  if (state.empty()) return;
  records_ = take_number<uint64_t>(state);
  runs_ = take_numbers<Extent>(state);
  for (const Extent run : runs_) disk_bytes_ += run.bytes;
}

uint64_t RecordSorter::key_of(const BamRecordStart& start) const {
  if (order_ == Order::kInput) return 0;
  return uint64_t{static_cast<uint32_t>(start.contig)} << 33 |
         uint64_t{static_cast<uint32_t>(start.position) + 1} << 1 |
         ((start.flag & BAM_FREVERSE) != 0 ? 1 : 0);
}

void RecordSorter::add(const BamRecord& record) {
  ++records_;
  const auto fits = [&] {
    return record_bytes_ + record.bytes().size() + (entries_ + 1) * sizeof(Entry) <= buffer_.size();
  };
  if (!fits()) write_run();
  if (!fits()) {
    file_.write(record.bytes());
    return end_run();
  }
  buffer_.as<Entry>().last(++entries_)[0] = {key_of(record.start()), record_bytes_};
  record_bytes_ += record.bytes().copy(&buffer_.as<char>()[record_bytes_], record.bytes().size());
}

void RecordSorter::drain_buffer(const Sink& sink) {
  const std::span<Entry> entries = buffer_.as<Entry>().last(entries_);
  std::ranges::sort(entries);
  const std::string_view records(buffer_.as<char>().data(), record_bytes_);
  for (const Entry& entry : entries) sink(BamRecord(records.substr(entry.offset)));
  record_bytes_ = entries_ = 0;
}

void RecordSorter::write_run() {
  if (entries_ == 0) return;
  drain_buffer([&](const BamRecord& record) { file_.write(record.bytes()); });
  end_run();
}

void RecordSorter::end_run() { disk_bytes_ += runs_.emplace_back(file_.end_run()).bytes; }

void RecordSorter::checkpoint() {
  write_run();
  save_state();
}

void RecordSorter::save_state() {
  std::string state;
  append_number(records_, state);
  append_numbers(runs_, state);
  journal_->put_state(kJournalName, std::move(state));
}

void RecordSorter::drain(uint64_t more_bytes, const Sink& sink, Observer& observer) {
  if (runs_.empty()) return drain_buffer(sink);
  write_run();
  const uint64_t merge_bytes = std::exchange(buffer_, {}).size() + more_bytes;
  reduce_runs(std::max<uint64_t>(2, merge_bytes / RunFile::Reader::kMemoryBytes), observer);
  merge(runs_, sink, [&](uint64_t done) {
    observer.progress("writing the output", static_cast<double>(done) / static_cast<double>(records_));
  });
}

void RecordSorter::reduce_runs(size_t most_runs, Observer& observer) {
  for (size_t first = 0; runs_.size() > most_runs; ++first) {
    const size_t count = std::clamp<size_t>(
        std::min(runs_.size() - most_runs + 1, runs_.size() / kRunsPerMergedRun), 2, most_runs);
    if (first + count > runs_.size()) first = 0;
    const std::vector<Extent> merged(runs_.begin() + first, runs_.begin() + first + count);
    merge(
        merged, [&](const BamRecord& record) { file_.write(record.bytes()); },
        [&](uint64_t) { observer.progress("merging sorted runs", -1); });
    runs_.erase(runs_.begin() + first + 1, runs_.begin() + first + count);
    runs_[first] = file_.end_run();
    if (journal_ != nullptr) {
      save_state();
      journal_->commit_without(kJournalName, merged);
    }
    for (const Extent run : merged) file_.discard(run);
  }
}

void RecordSorter::merge(std::span<const Extent> runs, const Sink& sink,
                         const std::function<void(uint64_t)>& on_progress) {
  const MemoryMap blocks(runs.size() * kMostBgzfBytes);
  std::vector<RunFile::Reader> readers;
  readers.reserve(runs.size());
  // Only the start of each run's next record is held, since the rest may be large.
  std::vector<BamRecordStart> starts(runs.size());
  std::priority_queue<std::pair<uint64_t, size_t>, std::vector<std::pair<uint64_t, size_t>>, std::greater<>>
      next;
  const auto advance = [&](size_t run) {
    if (!readers[run].has_more()) return;
    readers[run].read({reinterpret_cast<char*>(&starts[run]), sizeof(BamRecordStart)});
    next.emplace(key_of(starts[run]), run);
  };
  for (size_t run = 0; run < runs.size(); ++run) {
    readers.emplace_back(file_, runs[run], &blocks.as<char>()[run * kMostBgzfBytes], journal_ == nullptr);
    advance(run);
  }

  std::string record;
  for (uint64_t done = 0; !next.empty(); ++done) {
    if (done % kRecordsPerProgress == 0) on_progress(done);
    const size_t run = next.top().second;
    next.pop();
    record.resize(starts[run].bytes());
    std::memcpy(record.data(), &starts[run], sizeof(BamRecordStart));
    readers[run].read(std::span(record).subspan(sizeof(BamRecordStart)));
    sink(BamRecord(record));
    advance(run);
  }
}

}  // namespace shrew
