#include "inserts/insert_tracker.hpp"

#include <bitset>
#include <cmath>

#include "batch/stopwatch.hpp"
#include "stream/fields.hpp"

namespace shrew {

BatchModels InsertTracker::models_for(uint64_t number, const Batch& batch,
                                      std::span<const Observation> observations) {
  std::unique_lock lock(mutex_);
  turn_changed_.wait(lock, [&] { return turn_ == number || abandoned_; });
  if (abandoned_) throw Abandoned();
  const CpuTimer timer(seconds_);

  const std::span<const PairNote> notes = batch.pair_notes();
  BatchModels result;
  result.numbers.resize(notes.size());
  std::array<uint32_t, kMostReadGroups> current{};  // 0 for a group without a model.
  const auto note_model = [&](size_t group) {
    const std::optional<PairModel>& model = libraries_[group].model();
    current[group] = model ? result.models.size() : 0;
    if (model) result.models.push_back(*model);
  };
  for (size_t group = 0; group < kMostReadGroups; ++group) note_model(group);

  auto next = observations.begin();
  for (size_t begin = 0, end = 0; begin < notes.size(); begin = end) {
    for (end = begin + 1; end < notes.size() && !notes[end].starts_epoch;) ++end;
    if (notes[begin].starts_row) {
      libraries_ = {};
      current = {};
    }
    std::bitset<kMostReadGroups> heard;
    for (; next != observations.end() && next->first / 2 < end; ++next) {
      const uint8_t group = notes[next->first / 2].group;
      observe(group, next->second);
      heard.set(0).set(group);
    }
    for (size_t group = 0; group < kMostReadGroups; ++group)
      if (heard[group] && libraries_[group].update()) note_model(group);
    for (size_t pair = begin; pair < end; ++pair)
      result.numbers[pair] = current[notes[pair].group] != 0 ? current[notes[pair].group] : current[0];
  }
  ++turn_;
  turn_changed_.notify_all();
  return result;
}

void InsertTracker::observe(uint8_t group, const SurePair& pair) {
  libraries_[0].add(pair);
  if (group != 0) libraries_[group].add(pair);

  constexpr size_t kMostKept = 8192;
  if (observed_++ % stride_ == 0) kept_.push_back(pair);
  if (kept_.size() < kMostKept) return;
  for (size_t i = 0; i < kMostKept / 2; ++i) kept_[i] = kept_[2 * i];
  kept_.resize(kMostKept / 2);
  stride_ *= 2;
}

void InsertTracker::save(std::string& state) const {
  for (const Library& library : libraries_) library.save(state);
  append_numbers(kept_, state);
  append_number(stride_, state);
  append_number(observed_, state);
}

void InsertTracker::restore(std::string_view& state) {
  for (Library& library : libraries_) library.restore(state);
  kept_ = take_numbers<SurePair>(state);
  stride_ = take_number<uint64_t>(state);
  observed_ = take_number<uint64_t>(state);
}

void InsertTracker::abandon() {
  const std::scoped_lock lock(mutex_);
  abandoned_ = true;
  turn_changed_.notify_all();
}

PairModel InsertTracker::overall() const { return estimate_pair_model(kept_).value_or(PairModel()); }

bool InsertTracker::is_uniform() const {
  const PairModel whole = overall();
  const auto fits_whole = [&](const Library& library) {
    const std::optional<PairModel>& own = library.model();
    return !library.has_changed_library() &&
           (!own || whole.penalty({own->models()[0].orientation, std::llround(own->models()[0].mean)}));
  };
  return whole.models().size() == 1 && std::ranges::all_of(libraries_, fits_whole);
}

}  // namespace shrew
