// Estimates insert sizes as BWA-MEM does: quartiles set outliers aside, and the rest give a mean and a
// deviation. A change of library is found as the point from which pairs misfit most (Page's cumulative sum).

#include "inserts/library.hpp"

#include <algorithm>
#include <cmath>
#include <utility>

#include "stream/fields.hpp"

namespace shrew {
namespace {

constexpr size_t kLeastFragments = 24;
/// As in BWA-MEM, an orientation counts if it has this share of the commonest one's pairs.
constexpr double kLeastShare = 0.05;

/// `pairs` are distinct and sorted by size.
InsertModel fit_sizes(std::span<const SurePair> pairs) {
  const int64_t lower = pairs[pairs.size() / 4].size;
  const int64_t upper = pairs[pairs.size() * 3 / 4].size;
  const int64_t spread = upper - lower;
  double count = 0;
  double sum = 0;
  double squares = 0;
  for (const SurePair& pair : pairs) {
    if (pair.size < lower - 2 * spread || pair.size > upper + 2 * spread) continue;
    count += 1;
    sum += pair.size;
    squares += static_cast<double>(pair.size) * pair.size;
  }
  const double mean = sum / count;
  // Even a library of one size varies by the indels that its fragments span.
  const double deviation =
      std::max<double>(std::sqrt(std::max(0.0, squares / count - mean * mean)), kNarrowBand);
  InsertModel model = InsertModel::normal(mean, deviation);
  model.orientation = pairs[0].orientation;
  model.shortest = std::clamp<int64_t>(lower - 3 * spread, 1, model.shortest);
  model.longest = std::min(std::max(upper + 3 * spread, model.longest), InsertModel::kLongest);
  return model;
}

/// Chimeras and contacts lie at any distance, where the pairs of a library cluster around one.
bool is_clustered(const InsertModel& model) {
  return model.longest <= 2000 || model.deviation < model.mean / 2;
}

}  // namespace

SurePair SurePair::of(FivePrimeEnd first, FivePrimeEnd second) {
  const Insert insert = Insert::between(first, second);
  const bool near = first.contig == second.contig && insert.size <= InsertModel::kLongest;
  return {static_cast<uint32_t>(std::min(first.position, second.position)),
          near ? static_cast<uint16_t>(insert.size) : kFar, insert.orientation};
}

std::optional<PairModel> estimate_pair_model(std::span<const SurePair> pairs) {
  std::array<std::vector<SurePair>, kOrientations> groups;
  for (const SurePair& pair : pairs)
    if (pair.size != SurePair::kFar) groups[static_cast<size_t>(pair.orientation)].push_back(pair);
  std::ranges::stable_sort(groups, std::greater{}, &std::vector<SurePair>::size);

  const auto commonest = static_cast<double>(groups[0].size());
  std::vector<std::pair<InsertModel, double>> fitted;
  double proper = 0;
  for (std::vector<SurePair>& group : groups) {
    // Copies of a fragment say nothing of the sizes that the rest of the file may hold.
    const auto with_copies = static_cast<double>(group.size());
    const auto fragment = [](const SurePair& pair) { return std::pair(pair.size, pair.place); };
    std::ranges::sort(group, {}, fragment);
    const auto is_duplicate = [&](const SurePair& one, const SurePair& other) {
      return fragment(one) == fragment(other);
    };
    group.erase(std::unique(group.begin(), group.end(), is_duplicate), group.end());
    const bool enough =
        group.size() >= kLeastFragments && 2.0 * static_cast<double>(group.size()) >= with_copies;
    if (!enough && fitted.empty()) return std::nullopt;
    if (!enough || with_copies < kLeastShare * commonest) continue;
    const InsertModel model = fit_sizes(group);
    if (!fitted.empty() && !is_clustered(model)) continue;
    const auto held =
        std::ranges::count_if(pairs, [&](const SurePair& pair) { return model.holds(pair.insert()); });
    proper += fitted.emplace_back(model, static_cast<double>(held)).second;
  }
  PairModel result(std::max(PairModel::kLeastImproper, 1 - proper / static_cast<double>(pairs.size())));
  for (const auto& [model, held] : fitted) result.add(model, held / proper);
  return result;
}

bool Library::update() {
  const bool had_bridge = std::exchange(bridge_, std::nullopt).has_value();
  const std::optional<PairModel> before = model_;
  const std::optional<size_t> change = find_change();
  // Each estimate takes memory until its batch is done, so it waits for a quarter more pairs.
  if (!change && pairs_.size() < std::max(estimated_ + estimated_ / 4, kLeastFragments)) return had_bridge;

  const size_t stale = std::max(change.value_or(0), pairs_.size() - std::min(pairs_.size(), kRemembered));
  pairs_.erase(pairs_.begin(), pairs_.begin() + stale);
  estimated_ = pairs_.size();
  model_ = estimate_pair_model(pairs_);
  if (change && before) {
    changed_ = true;
    bridge_ = model_.value_or(PairModel());
    for (const InsertModel& model : before->models()) bridge_->add(model, 1);
  }
  return had_bridge || before || model_;
}

std::optional<size_t> Library::find_change() const {
  if (!model_) return std::nullopt;
  // A pair that misfits counts for a change, and one that fits against it. They break even at a rate of
  // misfits that lies a third of the way from the model's own to 1.
  constexpr double kLeastExcess = 8;
  const double even = model_->improper_share() + (1 - model_->improper_share()) / 3;
  double excess = 0;
  double most_excess = kLeastExcess;
  std::optional<size_t> change;
  for (size_t i = pairs_.size(); i-- > estimated_;) {
    excess += (model_->penalty(pairs_[i].insert()) ? 0 : 1) - even;
    if (excess <= most_excess) continue;
    most_excess = excess;
    change = i;
  }
  return change;
}

void Library::save(std::string& state) const {
  append_numbers(pairs_, state);
  append_number(estimated_, state);
  append_number(model_, state);
  append_number(bridge_, state);
  append_number(changed_, state);
}

void Library::restore(std::string_view& state) {
  pairs_ = take_numbers<SurePair>(state);
  estimated_ = take_number<size_t>(state);
  model_ = take_number<std::optional<PairModel>>(state);
  bridge_ = take_number<std::optional<PairModel>>(state);
  changed_ = take_number<bool>(state);
}

}  // namespace shrew
