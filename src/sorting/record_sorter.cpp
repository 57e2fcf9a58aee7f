#include "sorting/record_sorter.hpp"

#include <algorithm>
#include <queue>
#include <utility>

#include "stream/fields.hpp"

namespace shrew {
namespace {

/// An Entry holds any offset in it.
constexpr uint64_t kMostBufferBytes = 2 * kGiB;
/// A merge that is not the last takes at most one in so many of the piles, which bounds the space that it
/// needs.
constexpr size_t kPilesPerMergedPile = 8;
constexpr uint64_t kRecordsPerProgress = 1 << 16;

File open_piles(const std::string& name, const Resources& resources, Journal* journal) {
  if (journal != nullptr) return journal->open_scratch(name);
  return File::scratch(resources.scratch_dir, resources.drop_cache ? Caching::kBypass : Caching::kCached);
}

}  // namespace

RecordSorter::RecordSorter(std::string name, const Resources& resources, Journal* journal)
    : name_(std::move(name)),
      journal_(journal),
      buffer_(round_down(std::min(resources.memory, kMostBufferBytes), kPageBytes)),
      file_(open_piles(name_, resources, journal), resources.threads) {
  std::string_view state = journal != nullptr ? journal->state(name_) : "";
  if (state.empty()) return;
  records_ = take_number<uint64_t>(state);
  piles_ = take_numbers<Extent>(state);
  for (const Extent pile : piles_) disk_bytes_ += pile.bytes;
}

void RecordSorter::add(Key key, std::string_view bytes, std::string_view more) {
  ++records_;
  const Entry head = entry_of(key, bytes.size() + more.size());
  const auto fits = [&] {
    return record_bytes_ + number_of(head) + (entries_ + 2) * sizeof(Entry) <= buffer_.size();
  };
  if (!fits()) write_pile();
  if (!fits()) {
    write(key, bytes, more);
    return end_pile();
  }
  buffer_.as<Entry>().last(++entries_)[0] = entry_of(key, record_bytes_);
  for (const std::string_view part :
       {std::string_view(reinterpret_cast<const char*>(&head), sizeof head), bytes, more})
    record_bytes_ += part.copy(buffer_.as<char>().data() + record_bytes_, part.size());
}

void RecordSorter::drain_buffer(const Sink& sink) {
  const std::span<Entry> entries = buffer_.as<Entry>().last(entries_);
  std::ranges::sort(entries);
  for (const Entry entry : entries) {
    char* const head = &buffer_.as<char>()[number_of(entry)];
    sink(entry >> kNumberBits, {head + sizeof(Entry), number_of(load_number<Entry>(head))});
  }
  record_bytes_ = entries_ = 0;
}

void RecordSorter::write(Key key, std::span<const char> bytes, std::string_view more) {
  const Entry head = entry_of(key, bytes.size() + more.size());
  file_.write({reinterpret_cast<const char*>(&head), sizeof head});
  file_.write({bytes.data(), bytes.size()});
  file_.write(more);
}

void RecordSorter::write_pile() {
  if (entries_ == 0) return;
  drain_buffer([&](Key key, std::span<char> bytes) { write(key, bytes); });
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
  journal_->put_state(name_, std::move(state));
}

void RecordSorter::drain(uint64_t more_bytes, std::string_view stage, const Sink& sink, Observer& observer) {
  if (piles_.empty()) return drain_buffer(sink);
  write_pile();
  const uint64_t merge_bytes = std::exchange(buffer_, {}).size() + more_bytes;
  reduce_piles(std::max<uint64_t>(2, merge_bytes / PileFile::Reader::kMemoryBytes), observer);
  merge(piles_, sink, [&](uint64_t done) {
    observer.progress(stage, static_cast<double>(done) / static_cast<double>(records_));
  });
}

void RecordSorter::reduce_piles(size_t most_piles, Observer& observer) {
  for (size_t first = 0; piles_.size() > most_piles; ++first) {
    const size_t count = std::clamp<size_t>(
        std::min(piles_.size() - most_piles + 1, piles_.size() / kPilesPerMergedPile), 2, most_piles);
    if (first + count > piles_.size()) first = 0;
    const std::vector<Extent> merged(piles_.begin() + first, piles_.begin() + first + count);
    merge(
        merged, [&](Key key, std::span<char> bytes) { write(key, bytes); },
        [&](uint64_t) { observer.progress("merging sorted records", -1); });
    piles_.erase(piles_.begin() + first + 1, piles_.begin() + first + count);
    piles_[first] = file_.end_pile();
    if (journal_ != nullptr) {
      save_state();
      journal_->commit_without(name_, merged);
    }
    for (const Extent pile : merged) file_.discard(pile);
  }
}

void RecordSorter::merge(std::span<const Extent> piles, const Sink& sink,
                         const std::function<void(uint64_t)>& on_progress) {
  const MemoryMap blocks(piles.size() * kMostBgzfBytes);
  std::vector<PileFile::Reader> readers;
  readers.reserve(piles.size());
  // Only the head of each pile's next record is held, since the rest may be large.
  std::vector<Entry> heads(piles.size());
  std::priority_queue<Entry, std::vector<Entry>, std::greater<>> next;
  const auto advance = [&](size_t pile) {
    if (!readers[pile].has_more()) return;
    readers[pile].read({reinterpret_cast<char*>(&heads[pile]), sizeof(Entry)});
    next.push(entry_of(heads[pile] >> kNumberBits, pile));
  };
  for (size_t pile = 0; pile < piles.size(); ++pile) {
    readers.emplace_back(file_, piles[pile], &blocks.as<char>()[pile * kMostBgzfBytes], journal_ == nullptr);
    advance(pile);
  }

  std::string record;
  for (uint64_t done = 0; !next.empty(); ++done) {
    if (done % kRecordsPerProgress == 0) on_progress(done);
    const size_t pile = number_of(next.top());
    next.pop();
    record.resize(number_of(heads[pile]));
    readers[pile].read(record);
    sink(heads[pile] >> kNumberBits, record);
    advance(pile);
  }
}

}  // namespace shrew
