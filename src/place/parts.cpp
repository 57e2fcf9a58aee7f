// Cuts a read into the parts that get a record each. The chosen hit comes first, and then the likeliest hit
// for any bases that are still free. A hit on an ALT contig is a part only if nothing else fits its bases as
// well. Invariant: ALT contigs never change the other parts or their MAPQ.

#include "place/parts.hpp"

#include <algorithm>

#include "place/alternatives.hpp"
#include "place/mapq.hpp"

namespace shrew {
namespace {

/// For the ALT contigs, and for the rest.
constexpr size_t kMostParts = 9;

/// The parts of a read among the hits that one Pairing has weighed.
class Parts {
 public:
  Parts(const Pairing& pairing, int mate) : pairing_(pairing), mate_(mate), read_(pairing.read(mate)) {}

  [[nodiscard]] std::span<const Hit* const> hits() const { return std::span(hits_).first(count_); }

  void choose() {
    if (pairing_.chosen(mate_) == nullptr) return;
    add(*pairing_.chosen(mate_));
    if (read_.hits.size() == 1) return;
    for (const Hit* part = nullptr; count_ < kMostParts && (part = next_part()) != nullptr;) {
      add(*part);
      // As in BWA-MEM, the best part is the primary wherever the mate lies. A tie, such as a poly-G tail
      // gives, is not worth that.
      if (read_.worth_of(*part).score <= read_.worth_of(*hits_[0]).score || mapqs_[count_ - 1] <= 3) continue;
      make_primary(count_ - 1);
      // A weak hit only counted for making a proper pair.
      if (!pairing_.is_good_enough(mate_, *hits_[count_ - 1])) --count_;
    }
    const ReportOptions& options = pairing_.options().report;
    if (options.five_prime_primary) {
      const auto start = [&](const Hit* part) { return part->as_sequenced(read_.length).first; };
      make_primary(std::ranges::min_element(hits(), {}, start) - hits().begin());
    }
    for (size_t i = 1; i < count_ && !options.uncapped_supplementary; ++i)
      if (hits_[i]->score <= hits_[0]->score) mapqs_[i] = std::min(mapqs_[i], mapqs_[0]);
  }

  /// The hits from `first_alt` on are those on ALT contigs.
  void choose_alts(size_t first_alt) {
    const auto is_beaten = [&](const Hit& hit) {
      return std::ranges::any_of(read_.hits.first(first_alt), [&](const Hit& other) {
        return other.score >= hit.score && compete(hit, other, read_.length);
      });
    };
    while (count_ < kMostParts) {
      const Hit* best = nullptr;
      for (const Hit& hit : read_.hits.subspan(first_alt))
        if (read_.is_better(hit, best) && is_free(hit) && !is_beaten(hit)) best = &hit;
      if (best == nullptr) return;
      add(*best);
    }
  }

  [[nodiscard]] bool covers(const Hit& hit) const {
    return std::ranges::any_of(hits(), [&](const Hit* part) { return compete(*part, hit, read_.length); });
  }

  [[nodiscard]] Placement placement(size_t part, Role role) const {
    const Hit* const next = pairing_.best_competitor(mate_, *hits_[part]);
    return {*hits_[part], role, mapqs_[part], false,
            next != nullptr ? std::max(0, next->aligned_score(pairing_.scoring(), read_.length)) : 0};
  }

 private:
  void add(const Hit& hit) {
    hits_[count_] = &hit;
    mapqs_[count_++] = mapq_of(pairing_, mate_, hit);
  }

  void make_primary(size_t part) {
    std::swap(hits_[0], hits_[part]);
    std::swap(mapqs_[0], mapqs_[part]);
  }

  /// Whether it is good enough, and for bases that no part covers yet.
  [[nodiscard]] bool is_free(const Hit& hit) const {
    return pairing_.is_good_enough(mate_, hit) && !covers(hit);
  }

  [[nodiscard]] const Hit* next_part() const {
    const Hit* best = nullptr;
    for (const Hit& hit : read_.hits)
      if (read_.is_better(hit, best) && is_free(hit)) best = &hit;
    if (best == nullptr) return nullptr;

    const Hit* likeliest = best;
    for (const Hit& hit : read_.hits)
      if (pairing_.odds(mate_, hit, *likeliest, pairing_.phred_per_point()) > 1 &&
          compete(hit, *best, read_.length) && is_free(hit))
        likeliest = &hit;
    return likeliest;
  }

  const Pairing& pairing_;
  const int mate_;
  const Evidence& read_;
  std::array<const Hit*, kMostParts> hits_{};
  std::array<uint8_t, kMostParts> mapqs_{};
  size_t count_ = 0;
};

/// Adds the `parts` of one read and those that it has on ALT contigs, each with its alternatives.
void place_read(const Pairing& pairing, int mate, const Parts& parts, const PairModel& model,
                const Reference& reference, std::vector<Placement>& placements) {
  const Evidence& read = pairing.read(mate);
  const size_t first = placements.size();
  const auto place = [&](const Parts& from, size_t part, const Pairing& weighed, int its_mate,
                         bool with_alts) {
    placements.push_back(
        from.placement(part, placements.size() == first ? Role::kPrimary : Role::kSupplementary));
    if (!pairing.options().report.secondary_records && read.all_hits().size() > 1)
      add_alternatives(weighed, its_mate, *from.hits()[part], with_alts, reference, placements);
  };
  if (read.alt_count == 0) {
    for (size_t part = 0; part < parts.hits().size(); ++part) place(parts, part, pairing, mate, false);
    return;
  }

  // A hit on an ALT contig is weighed against all others, and without its mate.
  const Evidence whole{read.all_hits(), read.length, read.hash,  read.unseen_loss,
                       read.repeats,    0,           read.worths};
  Pairing alone(pairing.options(), pairing.chance());
  alone.weigh({&whole, 1}, model);
  Parts alts(alone, 0);
  alts.choose_alts(read.hits.size());
  // The copies on ALT contigs are listed with whichever hit is the best.
  for (size_t part = 0; part < parts.hits().size(); ++part)
    place(parts, part, pairing, mate, !alts.covers(*parts.hits()[part]));
  for (size_t part = 0; part < alts.hits().size(); ++part) place(alts, part, alone, 0, true);
}

}  // namespace

void add_placements(const Pairing& pairing, const PairModel& model, const Reference& reference,
                    std::vector<Placement>& placements) {
  const size_t first = placements.size();
  std::array<std::optional<Parts>, 2> parts;
  std::array<size_t, 2> primaries{};
  int placed = 0;
  bool is_plain_pair = pairing.proper();
  for (int mate = 0; mate < pairing.mates(); ++mate) {
    Parts& own = parts[mate].emplace(pairing, mate);
    own.choose();
    is_plain_pair = is_plain_pair && own.hits().size() == 1 && pairing.weight(mate, *own.hits()[0]).cost == 0;
    primaries[mate] = placements.size();
    place_read(pairing, mate, own, model, reference, placements);
    placed += placements.size() > primaries[mate] ? 1 : 0;
  }
  // A proper pair has none, unless a read of it is chimeric or would fit better elsewhere.
  if (pairing.options().report.secondary_records && !is_plain_pair)
    for (int mate = 0; mate < pairing.mates(); ++mate)
      if (const std::optional<Parts>& own = parts[mate])
        add_secondaries(pairing, mate, own->hits(), placements);

  if (placed < 2 || !pairing.options().pairs_up ||
      !model.is_proper({placements[primaries[0]].hit, pairing.read(0).length},
                       {placements[primaries[1]].hit, pairing.read(1).length},
                       std::min(pairing.read(0).length, pairing.read(1).length)))
    return;
  for (Placement& placement : std::span(placements).subspan(first)) placement.proper = true;
}

}  // namespace shrew
