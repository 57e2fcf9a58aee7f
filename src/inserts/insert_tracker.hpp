// Gives each pair the model of its part of the input. The input is cut into epochs, and some pairs of each
// are sampled (batch/read_feed.hpp). A pair's model rests on the sample of its read group up to the end of
// its own epoch. Invariant: all of that follows from positions in the input, and no batch splits an epoch, so
// every budget and every shard sees the same models.

#pragma once

#include <condition_variable>
#include <mutex>

#include "batch/batch.hpp"
#include "inserts/library.hpp"

namespace shrew {

/// The models of the pairs of one batch.
struct BatchModels {
  [[nodiscard]] uint32_t number_of(ReadId first) const { return numbers.empty() ? 0 : numbers[first / 2]; }
  [[nodiscard]] const PairModel& of(ReadId first) const { return models[number_of(first)]; }

  std::vector<PairModel> models = {PairModel()};
  std::vector<uint32_t> numbers;
};

class InsertTracker {
 public:
  static constexpr uint64_t kMemoryBytes = 1 * kMiB;
  /// What models_for() throws once abandon() has been called.
  struct Abandoned : std::exception {};

  /// A sure pair of the sample, and its first read.
  using Observation = std::pair<ReadId, SurePair>;

  /// Batches are numbered from 0 in the order of the input, and each waits here for those before it.
  /// `observations` are in order too.
  [[nodiscard]] BatchModels models_for(uint64_t number, const Batch& batch,
                                       std::span<const Observation> observations);
  /// For a thread that fails, since its batch would never come.
  void abandon();

  /// The model of the whole input, from an even sample of it.
  [[nodiscard]] PairModel overall() const;
  /// Whether the first InsertModel of overall() does justice to all of the input.
  [[nodiscard]] bool is_uniform() const;
  /// The CPU time of all batches' turns.
  [[nodiscard]] double seconds() const { return seconds_; }

  /// Between batches.
  void save(std::string& state) const;
  void restore(std::string_view& state);

 private:
  void observe(uint8_t group, const SurePair& pair);

  std::mutex mutex_;
  std::condition_variable turn_changed_;
  uint64_t turn_ = 0;
  bool abandoned_ = false;
  double seconds_ = 0;

  /// By read group. The first hears the pairs of all, and serves those that have no model of their own.
  std::array<Library, kMostReadGroups> libraries_;
  std::vector<SurePair> kept_;  ///< Every `stride_`th observation.
  uint64_t stride_ = 1;
  uint64_t observed_ = 0;
};

/// Gathers the sure pairs of a batch's sample from all threads, and gives them back in order.
class Observations {
 public:
  explicit Observations(const ReadSet& reads) : by_block_(reads.blocks()) {}

  /// One thread at a time may add to each block, in the order of its reads.
  void add(ReadId first, const SurePair& pair) { by_block_[first / kBlockReads].emplace_back(first, pair); }
  [[nodiscard]] std::vector<InsertTracker::Observation> in_order() const {
    std::vector<InsertTracker::Observation> all;
    for (const auto& some : by_block_) all.insert(all.end(), some.begin(), some.end());
    return all;
  }

 private:
  std::vector<std::vector<InsertTracker::Observation>> by_block_;
};

}  // namespace shrew
