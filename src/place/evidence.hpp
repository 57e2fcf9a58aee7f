#pragma once

#include "align/hit.hpp"

namespace shrew {

/// How much of a read, or of a part of it, occurs in too many places to look at them all.
enum class Repeats : uint8_t { kNone, kSome, kAll };

/// Where a read is repetitive, as the first round has found.
struct RepeatMap {
  static constexpr int kZones = 16;

  /// Marks the bases from `begin` to `end` of the read as sequenced.
  void mark(int begin, int end, uint32_t length) { frequent |= zones_of(begin, end, length); }
  [[nodiscard]] Repeats within(int begin, int end, uint32_t length) const {
    const uint16_t zones = zones_of(begin, end, length);
    if (4 * std::popcount<uint16_t>(frequent & zones) > 3 * std::popcount(zones)) return Repeats::kAll;
    return patchy || (frequent & zones) != 0 ? Repeats::kSome : Repeats::kNone;
  }
  [[nodiscard]] Repeats overall() const { return within(0, kZones, kZones); }
  /// About how many places it has on ALT contigs, if those are more than a few.
  [[nodiscard]] uint32_t alt_copies() const { return 8 * alt_copies_in_eights; }
  void set_alt_copies(uint32_t copies) {
    alt_copies_in_eights = std::min<uint32_t>(divide_up(copies, 8), UINT8_MAX);
  }

  uint16_t frequent = 0;  ///< A bit for each sixteenth of the read whose segment was not followed.
  bool patchy = false;    ///< There were too many good chains to align them all, or too many Ns to find them.
  uint8_t alt_copies_in_eights = 0;

 private:
  [[nodiscard]] static uint16_t zones_of(int begin, int end, uint32_t length) {
    const auto nearest_edge = [&](int at) { return (2 * kZones * at + length) / (2 * length); };
    return low_bits(nearest_edge(end)) & ~low_bits(nearest_edge(begin));
  }
};

/// What a hit is worth as evidence, if not all of its bases count in full.
struct Worth {
  float score;          ///< To compare with the read's other hits.
  float telling_share;  ///< Of its score, as far as that says that it is no accident.
};

/// What is known of one read.
struct Evidence {
  std::span<const Hit> hits;  ///< Distinct and sorted. None is on an ALT contig, and the proof covers none.
  uint32_t length = 0;
  uint32_t hash = 0;
  int unseen_loss = 0;  ///< ScoreBound::least_loss.
  RepeatMap repeats;
  size_t alt_count = 0;             ///< So many hits on ALT contigs follow `hits` in memory.
  std::span<const Worth> worths{};  ///< One for each of all those hits. Empty if each is worth its score.

  [[nodiscard]] Worth worth_of(const Hit& hit) const {
    return worths.empty() ? Worth{static_cast<float>(hit.score), 1} : worths[&hit - hits.data()];
  }
  [[nodiscard]] uint64_t ticket_of(const Hit& hit) const {
    return shrew::ticket_of(hit.is_drawn, lot_of(hit, hash));
  }
  /// Whether `hit` beats `other`, which may be none.
  [[nodiscard]] bool is_better(const Hit& hit, const Hit* other) const {
    if (other == nullptr) return true;
    const float lead = worth_of(hit).score - worth_of(*other).score;
    return lead > 0 || (lead == 0 && ticket_of(hit) < ticket_of(*other));
  }
  [[nodiscard]] std::span<const Hit> all_hits() const { return {hits.data(), hits.size() + alt_count}; }
  [[nodiscard]] std::span<const Hit> alt_hits() const { return all_hits().subspan(hits.size()); }
};

}  // namespace shrew
