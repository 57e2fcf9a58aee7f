#include "place/alternatives.hpp"

#include <algorithm>
#include <tuple>

namespace shrew {
namespace {

/// A competitor with these odds is a reason for a low MAPQ.
constexpr double kSeriousOdds = 0.05;
constexpr double kUsualListShare = 0.8;

void sort_from(size_t first, std::vector<Placement>& placements) {
  std::stable_sort(
      placements.begin() + first, placements.end(),
      [](const Placement& one, const Placement& other) { return one.hit.score > other.hit.score; });
}

bool reaches_share(const Pairing& pairing, int mate, const Hit& hit, const Hit& part, double share) {
  constexpr double kRounding = 1e-9;
  return pairing.local_score(mate, hit) + kRounding >= share * pairing.local_score(mate, part);
}

class AlternativeList {
 public:
  AlternativeList(const Pairing& pairing, int mate, const Hit& part, const Reference& reference,
                  std::vector<Placement>& placements)
      : pairing_(pairing),
        mate_(mate),
        read_(pairing.read(mate)),
        part_(part),
        reference_(reference),
        options_(pairing.options().report),
        limits_(options_.list_limits.value_or(ReportOptions::ListLimits{})),
        placements_(placements) {}

  /// As in BWA-MEM, those that come close in score. By default it also names those that are the reason for a
  /// low MAPQ, and where all are too many, the likeliest of them.
  void add_from(std::span<const Hit> hits, uint8_t mapq) {
    const bool to_the_letter = options_.list_limits || options_.list_share;
    const auto is_close = [&](const Hit& hit) {
      return reaches_share(pairing_, mate_, hit, part_, options_.list_share.value_or(kUsualListShare)) ||
             (!to_the_letter && !reference_.is_alt(hit.contig) && odds(hit) > kSeriousOdds);
    };
    if (!add_all_or_none(hits, is_close) && !to_the_letter && mapq <= mapq_against(kSeriousOdds))
      add_likeliest(is_close);
  }

 private:
  [[nodiscard]] bool is_rival(const Hit& hit) const {
    return &hit != &part_ && compete(hit, part_, read_.length);
  }
  [[nodiscard]] double odds(const Hit& hit) const {
    return pairing_.odds(mate_, hit, part_, pairing_.phred_per_point());
  }

  template <class Qualifies>
  bool add_all_or_none(std::span<const Hit> hits, Qualifies qualifies) {
    const size_t first = placements_.size();
    bool has_alt = false;
    for (const Hit& hit : hits) {
      if (!is_rival(hit) || !qualifies(hit)) continue;
      placements_.push_back({hit, Role::kAlternative});
      has_alt |= reference_.is_alt(hit.contig);
    }
    const size_t count = placements_.size() - first;
    const bool fits = count <= limits_.with_alt && (has_alt || count <= limits_.without_alt);
    if (!fits) placements_.resize(first);
    return fits;
  }

  /// Shifts within a tandem repeat must not hide that the read also fits elsewhere.
  template <class Qualifies>
  void add_likeliest(Qualifies qualifies) {
    std::vector<const Hit*> rivals;
    for (const Hit& hit : read_.hits)
      if (is_rival(hit) && qualifies(hit)) rivals.push_back(&hit);
    const auto rank = [&](const Hit* hit) { return std::tuple(-odds(*hit), read_.ticket_of(*hit), hit); };
    const auto lies_elsewhere = [&](const Hit* hit) {
      return hit->contig != part_.contig || shared_bases(*hit, part_) == 0;
    };
    const auto end = rivals.begin() + std::min<size_t>(rivals.size(), limits_.without_alt);
    std::ranges::partial_sort(rivals, end, {}, rank);
    if (std::none_of(rivals.begin(), end, lies_elsewhere))
      for (const Hit* hit : std::span(end, rivals.end()))
        if (lies_elsewhere(hit) && (!lies_elsewhere(end[-1]) || rank(hit) < rank(end[-1]))) end[-1] = hit;
    std::sort(rivals.begin(), end);
    for (const Hit* hit : std::span(rivals.begin(), end)) placements_.push_back({*hit, Role::kAlternative});
  }

  const Pairing& pairing_;
  const int mate_;
  const Evidence& read_;
  const Hit& part_;
  const Reference& reference_;
  const ReportOptions& options_;
  const ReportOptions::ListLimits limits_;
  std::vector<Placement>& placements_;
};

}  // namespace

void add_alternatives(const Pairing& pairing, int mate, const Hit& part, bool with_alts,
                      const Reference& reference, std::vector<Placement>& placements) {
  const size_t first = placements.size();
  const Evidence& read = pairing.read(mate);
  AlternativeList(pairing, mate, part, reference, placements)
      .add_from(with_alts ? read.all_hits() : read.hits, placements.back().mapq);
  sort_from(first, placements);
}

void add_secondaries(const Pairing& pairing, int mate, std::span<const Hit* const> parts,
                     std::vector<Placement>& placements) {
  const size_t first = placements.size();
  const Evidence& read = pairing.read(mate);
  for (const Hit& hit : read.hits) {
    const auto is_beaten_by = [&](const Hit* part) {
      return compete(hit, *part, read.length) &&
             reaches_share(pairing, mate, hit, *part, pairing.options().report.secondary_share);
    };
    if (pairing.is_good_enough(mate, hit) && std::ranges::count(parts, &hit) == 0 &&
        std::ranges::any_of(parts, is_beaten_by))
      placements.push_back({hit, Role::kSecondary});
  }
  sort_from(first, placements);
}

}  // namespace shrew
