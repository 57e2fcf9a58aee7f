#include "map/insert_size.hpp"

#include <algorithm>
#include <array>
#include <cmath>
#include <vector>

namespace shrew {
namespace {

constexpr size_t kLeastFragments = 30;
constexpr double kDeviationsAllowed = 4;

/// Its size, then its position.
using Fragment = std::pair<int64_t, int64_t>;

Orientation orientation_of(const SurePair& pair) {
  const bool second_is_ahead =
      (pair.second.position > pair.first.position) == (pair.first.strand == kForwardStrand);
  if (pair.first.strand != pair.second.strand) return second_is_ahead ? Orientation::kFR : Orientation::kRF;
  return second_is_ahead ? Orientation::kFF : Orientation::kRR;
}

}  // namespace

std::string_view name_of(Orientation orientation) {
  constexpr std::array<std::string_view, 4> kNames = {"FR", "RF", "FF", "RR"};
  return kNames[static_cast<size_t>(orientation)];
}

InsertModel InsertModel::normal(double mean, double deviation, std::optional<int64_t> longest,
                                std::optional<int64_t> shortest) {
  const double spread = kDeviationsAllowed * deviation;
  return {Orientation::kFR, std::max<int64_t>(1, shortest.value_or(std::llround(mean - spread))),
          std::min(kLongest, longest.value_or(std::llround(mean + spread))), mean, deviation};
}

InsertModel::MateRange InsertModel::range_beside(FivePrimeEnd end, int mate, uint32_t other_length) const {
  const bool same_strand = orientation == Orientation::kFF || orientation == Orientation::kRR;
  const bool other_is_ahead =
      same_strand ? (orientation == Orientation::kFF) == (mate == 0) : orientation == Orientation::kFR;
  const auto strand = static_cast<Strand>(same_strand ? end.strand : 1 - end.strand);
  const int64_t origin = end.position - (strand == kReverseStrand ? other_length : 0);
  if (other_is_ahead == (end.strand == kForwardStrand)) return {strand, origin + shortest, origin + longest};
  return {strand, origin - longest, origin - shortest};
}

bool InsertModel::is_proper(const Hit& first, uint32_t first_length, const Hit& second,
                            uint32_t second_length) const {
  const MateRange range = range_beside({first, first_length}, 0, second_length);
  return second.contig == first.contig && second.strand == range.strand &&
         second.diagonal >= range.first_diagonal && second.diagonal <= range.last_diagonal;
}

double InsertModel::penalty(int64_t size) const {
  if (deviation == 0) return 0;
  // Normal near the mean. Further out it only rises in a line, as real libraries have heavy tails.
  constexpr double kPhredPerNat = 4.343;
  constexpr double kNormalUpTo = 3;
  const double distance = std::abs(static_cast<double>(size) - mean) / deviation;
  const double normal = std::min(distance, kNormalUpTo);
  return kPhredPerNat * (normal * normal / 2 + distance - normal);
}

InsertModel estimate_insert_model(std::span<const SurePair> pairs) {
  std::array<std::vector<Fragment>, 4> by_orientation;
  for (const SurePair& pair : pairs)
    if (const int64_t size = std::abs(pair.second.position - pair.first.position);
        size <= InsertModel::kLongest)
      by_orientation[static_cast<size_t>(orientation_of(pair))].emplace_back(
          size, std::min(pair.first.position, pair.second.position));
  const auto commonest = std::ranges::max_element(by_orientation, {}, &std::vector<Fragment>::size);
  std::vector<Fragment>& fragments = *commonest;

  // Copies of a fragment say nothing of the sizes that the rest of the file may hold.
  const size_t with_copies = fragments.size();
  std::ranges::sort(fragments);
  fragments.erase(std::unique(fragments.begin(), fragments.end()), fragments.end());
  if (fragments.size() < kLeastFragments || fragments.size() < with_copies / 2) return {};

  const int64_t lower = fragments[fragments.size() / 4].first;
  const int64_t upper = fragments[fragments.size() * 3 / 4].first;
  const int64_t spread = upper - lower;
  double count = 0;
  double sum = 0;
  double squares = 0;
  for (const auto& [size, position] : fragments) {
    if (size < lower - 2 * spread || size > upper + 2 * spread) continue;
    count += 1;
    sum += static_cast<double>(size);
    squares += static_cast<double>(size * size);
  }
  const double mean = sum / count;
  // Even a library of one size varies by the indels that its fragments span.
  const double deviation =
      std::max<double>(std::sqrt(std::max(0.0, squares / count - mean * mean)), kNarrowBand);
  InsertModel model = InsertModel::normal(mean, deviation);
  model.orientation = static_cast<Orientation>(commonest - by_orientation.begin());
  model.shortest = std::clamp<int64_t>(lower - 3 * spread, 1, model.shortest);
  model.longest = std::clamp(upper + 3 * spread, model.longest, InsertModel::kLongest);
  return model;
}

}  // namespace shrew
