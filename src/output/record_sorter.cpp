#include "output/record_sorter.hpp"

#include <htslib/sam.h>

#include <algorithm>
#include <queue>
#include <utility>

namespace shrew {
namespace {

constexpr const char* kJournalName = "piles";
/// A merge that is not the last takes at most one in so many of the piles, which bounds the space that it
/// needs.
constexpr size_t kPilesPerMergedPile = 8;
constexpr uint64_t kRecordsPerProgress = 1 << 16;

File open_piles(const Resources& resources, Journal* journal) {
  if (journal != nullptr) return journal->open_scratch(kJournalName);
  return File::scratch(resources.scratch_dir, resources.drop_cache ? Caching::kBypass : Caching::kCached);
}

}  // namespace

RecordSorter::RecordSorter(Order order, const Resources& resources, Journal* journal)
    : order_(order),
      journal_(journal),
      buffer_(round_down(resources.memory, kPageBytes)),
      file_(open_piles(resources, journal), resources.threads) {
  std::string_view state = journal != nullptr ? journal->state(kJournalName) : "";
  if (state.empty()) return;
  records_ = take_number<uint64_t>(state);
  piles_ = take_numbers<Extent>(state);
  for (const Extent pile : piles_) disk_bytes_ += pile.bytes;
}

RecordSorter::Entry RecordSorter::entry_of(const BamRecordStart& start, uint64_t arrival) const {
  if (order_ == Order::kInput) return arrival;
  const Entry place = Entry{static_cast<uint32_t>(start.contig)} << kPositionBits | (position_of(start) + 1);
  return (place << 1 | ((start.flag & BAM_FREVERSE) != 0 ? 1 : 0)) << kArrivalBits | arrival;
}

void RecordSorter::add(const BamRecord& record) {
  ++records_;
  const auto fits = [&] {
    return record_bytes_ + record.bytes().size() + (entries_ + 1) * sizeof(Entry) <= buffer_.size();
  };
  if (!fits()) write_pile();
  if (!fits()) {
    file_.write(record.bytes());
    return end_pile();
  }
  buffer_.as<Entry>().last(++entries_)[0] = entry_of(record.start(), record_bytes_);
  record_bytes_ += record.bytes().copy(&buffer_.as<char>()[record_bytes_], record.bytes().size());
}

void RecordSorter::drain_buffer(const Sink& sink) {
  const std::span<Entry> entries = buffer_.as<Entry>().last(entries_);
  std::ranges::sort(entries);
  const std::string_view records(buffer_.as<char>().data(), record_bytes_);
  for (const Entry entry : entries) sink(BamRecord(records.substr(arrival_of(entry))));
  record_bytes_ = entries_ = 0;
}

void RecordSorter::write_pile() {
  if (entries_ == 0) return;
  drain_buffer([&](const BamRecord& record) { file_.write(record.bytes()); });
  end_pile();
}

void RecordSorter::end_pile() { disk_bytes_ += piles_.emplace_back(file_.end_pile()).bytes; }

void RecordSorter::checkpoint() {
  write_pile();
  save_state();
}

void RecordSorter::save_state() {
  std::string state;
  append_number(records_, state);
  append_numbers(piles_, state);
  journal_->put_state(kJournalName, std::move(state));
}

void RecordSorter::drain(uint64_t more_bytes, const Sink& sink, Observer& observer) {
  if (piles_.empty()) return drain_buffer(sink);
  write_pile();
  const uint64_t merge_bytes = std::exchange(buffer_, {}).size() + more_bytes;
  reduce_piles(std::max<uint64_t>(2, merge_bytes / PileFile::Reader::kMemoryBytes), observer);
  merge(piles_, sink, [&](uint64_t done) {
    observer.progress("writing the output", static_cast<double>(done) / static_cast<double>(records_));
  });
}

void RecordSorter::reduce_piles(size_t most_piles, Observer& observer) {
  for (size_t first = 0; piles_.size() > most_piles; ++first) {
    const size_t count = std::clamp<size_t>(
        std::min(piles_.size() - most_piles + 1, piles_.size() / kPilesPerMergedPile), 2, most_piles);
    if (first + count > piles_.size()) first = 0;
    const std::vector<Extent> merged(piles_.begin() + first, piles_.begin() + first + count);
    merge(
        merged, [&](const BamRecord& record) { file_.write(record.bytes()); },
        [&](uint64_t) { observer.progress("merging sorted records", -1); });
    piles_.erase(piles_.begin() + first + 1, piles_.begin() + first + count);
    piles_[first] = file_.end_pile();
    if (journal_ != nullptr) {
      save_state();
      journal_->commit_without(kJournalName, merged);
    }
    for (const Extent pile : merged) file_.discard(pile);
  }
}

void RecordSorter::merge(std::span<const Extent> piles, const Sink& sink,
                         const std::function<void(uint64_t)>& on_progress) {
  const MemoryMap blocks(piles.size() * kMostBgzfBytes);
  std::vector<PileFile::Reader> readers;
  readers.reserve(piles.size());
  // Only the start of each pile's next record is held, since the rest may be large.
  std::vector<BamRecordStart> starts(piles.size());
  std::priority_queue<Entry, std::vector<Entry>, std::greater<>> next;
  const auto advance = [&](size_t pile) {
    if (!readers[pile].has_more()) return;
    readers[pile].read({reinterpret_cast<char*>(&starts[pile]), sizeof(BamRecordStart)});
    next.push(entry_of(starts[pile], pile));
  };
  for (size_t pile = 0; pile < piles.size(); ++pile) {
    readers.emplace_back(file_, piles[pile], &blocks.as<char>()[pile * kMostBgzfBytes], journal_ == nullptr);
    advance(pile);
  }

  std::string record;
  for (uint64_t done = 0; !next.empty(); ++done) {
    if (done % kRecordsPerProgress == 0) on_progress(done);
    const size_t pile = arrival_of(next.top());
    next.pop();
    record.resize(starts[pile].bytes());
    std::memcpy(record.data(), &starts[pile], sizeof(BamRecordStart));
    readers[pile].read(std::span(record).subspan(sizeof(BamRecordStart)));
    sink(BamRecord(record));
    advance(pile);
  }
}

}  // namespace shrew
