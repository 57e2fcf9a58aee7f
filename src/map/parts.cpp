#include "map/parts.hpp"

#include <algorithm>

#include "map/mapq.hpp"

namespace shrew {
namespace {

using Role = Placement::Role;

constexpr size_t kMostSupplementary = 8;
constexpr size_t kMostAlternatives = 5;

class ReadPlacer {
 public:
  ReadPlacer(const Pairing& pairing, int mate, std::vector<Placement>& placements)
      : pairing_(pairing),
        mate_(mate),
        read_(pairing.read(mate)),
        placements_(placements),
        first_(placements.size()) {}

  void run() {
    const Hit* primary = pairing_.chosen(mate_);
    place(*primary, Role::kPrimary);
    if (read_.hits.size() == 1) return;
    for (const Hit* part = nullptr;
         placed().size() <= kMostSupplementary && (part = next_part()) != nullptr;) {
      place(*part, Role::kSupplementary);
      // As in BWA-MEM, the best part is the primary wherever the mate lies. A tie, such as a poly-G tail
      // gives, is not worth that.
      if (part->score > primary->score && placements_.back().mapq > 3) {
        primary = part;
        std::swap(placed().front(), placed().back());
        std::swap(placed().front().role, placed().back().role);
      }
    }
    for (Placement& part : placed())
      if (part.hit.score <= primary->score) part.mapq = std::min(part.mapq, placed().front().mapq);
    add_alternatives(*primary);
  }

 private:
  [[nodiscard]] std::span<Placement> placed() const { return std::span(placements_).subspan(first_); }

  void place(const Hit& hit, Role role) {
    const Hit* const next = pairing_.best_competitor(mate_, hit);
    placements_.push_back({hit, role, mapq_of(pairing_, mate_, hit), false,
                           next != nullptr ? next->aligned_score(pairing_.scoring(), read_.length) : 0});
  }

  /// The likeliest hit for bases that no part covers yet.
  [[nodiscard]] const Hit* next_part() const {
    const auto is_free = [&](const Hit& hit) {
      return pairing_.is_good_enough(mate_, hit) &&
             std::ranges::none_of(
                 placed(), [&](const Placement& part) { return compete(part.hit, hit, read_.length); });
    };
    const Hit* best = nullptr;
    for (const Hit& hit : read_.hits)
      if (is_better(hit, best, read_.hash) && is_free(hit)) best = &hit;
    if (best == nullptr) return nullptr;

    const Hit* likeliest = best;
    for (const Hit& hit : read_.hits)
      if (odds(hit, *likeliest) > 1 && compete(hit, *best, read_.length) && is_free(hit)) likeliest = &hit;
    return likeliest;
  }

  [[nodiscard]] double odds(const Hit& hit, const Hit& other) const {
    return pairing_.odds(mate_, hit, other, pairing_.phred_per_point());
  }

  /// Adds the competitors for which `qualifies` holds, unless they are too many to list.
  template <class Qualifies>
  bool add_all_or_none(const Hit& primary, Qualifies qualifies) {
    const size_t first = placements_.size();
    for (const Hit& hit : read_.hits) {
      if (&hit == &primary || !compete(hit, primary, read_.length) || !qualifies(hit)) continue;
      placements_.push_back({hit, Role::kAlternative, 0, false, 0});
      if (placements_.size() - first <= kMostAlternatives) continue;
      placements_.resize(first);
      return false;
    }
    return true;
  }

  /// The odds of the likeliest competitor that XA has no room for.
  [[nodiscard]] double odds_beyond_list(const Hit& primary) const {
    std::array<double, kMostAlternatives + 1> likeliest{};
    for (const Hit& hit : read_.hits) {
      if (&hit == &primary || !compete(hit, primary, read_.length)) continue;
      double& least = *std::ranges::min_element(likeliest);
      least = std::max(least, odds(hit, primary));
    }
    return std::ranges::min(likeliest);
  }

  /// As in BWA-MEM, those within a fifth of the primary's score. Where they are too many, it still names the
  /// likeliest of those that are the reason for a low MAPQ.
  void add_alternatives(const Hit& primary) {
    constexpr double kSeriousOdds = 0.05;
    const size_t first = placements_.size();
    const auto is_close = [&](const Hit& hit) {
      return 5 * pairing_.local_score(mate_, hit) >= 4 * pairing_.local_score(mate_, primary) ||
             odds(hit, primary) > kSeriousOdds;
    };
    if (!add_all_or_none(primary, is_close)) {
      const double least = std::max(kSeriousOdds, odds_beyond_list(primary));
      add_all_or_none(primary, [&](const Hit& hit) { return odds(hit, primary) > least; });
    }
    std::stable_sort(
        placements_.begin() + first, placements_.end(),
        [](const Placement& one, const Placement& other) { return one.hit.score > other.hit.score; });
  }

  const Pairing& pairing_;
  const int mate_;
  const Evidence& read_;
  std::vector<Placement>& placements_;
  const size_t first_;
};

}  // namespace

void add_placements(const Pairing& pairing, int mates, const PairModel& model,
                    std::vector<Placement>& placements) {
  std::array<size_t, 2> primaries{};
  int placed = 0;
  for (int mate = 0; mate < mates; ++mate) {
    if (pairing.chosen(mate) == nullptr) continue;
    primaries[placed++] = placements.size();
    ReadPlacer(pairing, mate, placements).run();
  }
  if (placed < 2 || !model.is_proper(placements[primaries[0]].hit, pairing.read(0).length,
                                     placements[primaries[1]].hit, pairing.read(1).length))
    return;
  for (Placement& placement : std::span(placements).subspan(primaries[0])) placement.proper = true;
}

}  // namespace shrew
