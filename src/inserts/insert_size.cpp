#include "inserts/insert_size.hpp"

#include <algorithm>
#include <cmath>

#include "core/phred.hpp"

namespace shrew {
namespace {

/// How much less likely `size` is than the mean. That is normal near the mean. Further out it only rises in a
/// line, as real libraries have heavy tails.
double phred_below_mean(const InsertModel& model, int64_t size) {
  if (model.deviation == 0) return 0;
  constexpr double kPhredPerNat = 4.343;
  constexpr double kNormalUpTo = 3;
  constexpr double kFurthest = 5;
  const double distance =
      std::min(kFurthest, std::abs(static_cast<double>(size) - model.mean) / model.deviation);
  const double normal = std::min(distance, kNormalUpTo);
  return kPhredPerNat * (normal * normal / 2 + distance - normal);
}

}  // namespace

std::string_view name_of(Orientation orientation) {
  constexpr std::array<std::string_view, kOrientations> kNames = {"FR", "RF", "FF", "RR"};
  return kNames[static_cast<size_t>(orientation)];
}

Insert Insert::between(FivePrimeEnd first, FivePrimeEnd second) {
  const int64_t ahead = (second.position - first.position) * (first.strand == kForwardStrand ? 1 : -1);
  if (first.strand != second.strand)
    return {ahead > 0 ? Orientation::kFR : Orientation::kRF, std::abs(ahead)};
  return {ahead > 0 ? Orientation::kFF : Orientation::kRR, std::abs(ahead)};
}

InsertModel InsertModel::normal(double mean, double deviation, std::optional<int64_t> longest,
                                std::optional<int64_t> shortest) {
  const double spread = 4 * deviation;
  return {Orientation::kFR, std::max<int64_t>(1, shortest.value_or(std::llround(mean - spread))),
          std::min(kLongestGiven, longest.value_or(std::llround(mean + spread))), mean, deviation};
}

InsertModel::MateRange InsertModel::range_beside(FivePrimeEnd end, int mate, uint32_t other_length) const {
  const bool same_strand = orientation == Orientation::kFF || orientation == Orientation::kRR;
  const bool other_is_ahead =
      same_strand ? (orientation == Orientation::kFF) == (mate == 0) : orientation == Orientation::kFR;
  const auto strand = static_cast<Strand>(same_strand ? end.strand : 1 - end.strand);
  const int64_t origin = end.position - (strand == kReverseStrand ? other_length : 0);
  // Inward pairs may be fragments that are shorter than their reads.
  int64_t least = orientation == Orientation::kFR && shortest < 1000 ? 1 : shortest;
  least = std::max(least, std::min<int64_t>(std::llround(mean) - kLongest / 2, longest - kLongest + 1));
  const int64_t most = std::min(longest, least + kLongest - 1);
  if (other_is_ahead == (end.strand == kForwardStrand)) return {strand, origin + least, origin + most};
  return {strand, origin - most, origin - least};
}

PairModel::PairModel(const InsertModel& only, bool given) : given_(given) { add(only, 1); }

void PairModel::add(const InsertModel& model, double share) {
  if (count_ == models_.size()) return;
  constexpr double kRootOfTwoPi = 2.5066;
  const auto range = static_cast<double>(model.longest - model.shortest + 1);
  const double width = model.deviation > 0 ? std::min(range, kRootOfTwoPi * model.deviation) : range;
  penalties_[count_] = static_cast<float>(phred_of(share * (1 - improper_share_) / width));
  models_[count_++] = model;
}

std::optional<double> PairModel::penalty(Insert insert, uint32_t read_length) const {
  const bool read_through = !given_ && insert.orientation == Orientation::kFR && insert.size < read_length;
  std::optional<double> least;
  for (size_t i = 0; i < count_; ++i) {
    const InsertModel& model = models_[i];
    if (!model.holds(insert) && !(read_through && model.orientation == Orientation::kFR)) continue;
    const double own = penalties_[i] + phred_below_mean(model, insert.size);
    least = std::min(own, least.value_or(own));
  }
  return least;
}

bool PairModel::is_proper(FivePrimeEnd first, FivePrimeEnd second, uint32_t shorter_length) const {
  return first.contig == second.contig && penalty(Insert::between(first, second), shorter_length);
}

}  // namespace shrew
