#include "batch/read_feed.hpp"

#include <algorithm>

#include "core/hash.hpp"
#include "stream/fields.hpp"

namespace shrew {
namespace {

/// Every shard pays for the sample, so it thins out to one pair in so many as the input goes on.
constexpr uint64_t kSparsestSample = 16;
constexpr uint64_t kEpochsPerStep = 4;

/// The most that a read can take in a batch, under any options. Usual titles all count alike.
uint64_t most_bytes_of(const ReadRecord& read) {
  constexpr uint64_t kUsualTitleAndTags = 400;
  return 20 + 2 * read.letters.size() + std::max<uint64_t>(read.most_text_bytes, kUsualTitleAndTags);
}

}  // namespace

uint32_t ReadFeed::next(ReadRecord& read, ReadRecord& mate, bool within_epoch) {
  note_.starts_epoch = note_.starts_row = false;
  while (!ended_ && !(within_epoch && epoch_pairs_ == 0)) {
    const uint32_t reads = source_.next(read, mate);
    ended_ = reads == 0;
    if (ended_) break;
    note_.starts_row = note_.starts_row || seen_ == 0;
    note_.wanted = seen_++ / Shard::kTurn % shard_.count == shard_.number;
    if (samples_) take_into_epoch(read, reads == 2 ? &mate : nullptr);
    if (read.ends_row) start_row();
    if (note_.wanted || note_.sampled) return reads;
  }
  return 0;
}

void ReadFeed::start_row() {
  seen_ = epochs_ = epoch_bytes_ = epoch_pairs_ = 0;
  groups_ = {0};
}

void ReadFeed::save(std::string& state) const {
  append_number(seen_, state);
  append_number(epochs_, state);
  append_numbers(groups_, state);
}

void ReadFeed::restore(std::string_view& state) {
  seen_ = take_number<uint64_t>(state);
  epochs_ = take_number<uint64_t>(state);
  groups_ = take_numbers<uint32_t>(state);
}

void ReadFeed::take_into_epoch(const ReadRecord& read, const ReadRecord* mate) {
  note_.starts_epoch = note_.starts_epoch || epoch_pairs_ == 0;
  // By a hash, since read groups may take turns.
  note_.sampled =
      mate != nullptr && scramble(seen_) % std::min(kSparsestSample, 1 + epochs_ / kEpochsPerStep) == 0;
  note_.group = group_number(read.group_hash);
  epoch_bytes_ += most_bytes_of(read) + (mate != nullptr ? most_bytes_of(*mate) : 0);
  if (++epoch_pairs_ < kEpochPairs && epoch_bytes_ < kEpochBytes) return;
  ++epochs_;
  epoch_bytes_ = epoch_pairs_ = 0;
}

uint8_t ReadFeed::group_number(uint32_t hash) {
  const size_t number = std::ranges::find(groups_, hash) - groups_.begin();
  if (number == kMostReadGroups) return 0;
  if (number == groups_.size()) groups_.push_back(hash);
  return number;
}

}  // namespace shrew
