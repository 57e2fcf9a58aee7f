#pragma once

#include "batch/batch_job.hpp"
#include "seed/seed_report.hpp"
#include "seed/tuning.hpp"

namespace shrew {

/// What more a read gets, if the first round leaves it in doubt.
struct SecondRound {
  int8_t search_edits = -1;  ///< Of the pruning search, if that is wanted.
  uint8_t rare_segments : 6 = 0;
  /// Its best hit is too poor to be proven, so rare segments are only guesses.
  bool beyond_proof : 1 = false;
  bool short_seeds : 1 = false;
  uint8_t useless_loss = 0;  ///< An alignment that loses this much cannot matter. 0 if any can.
  /// The part of the read as sequenced that needs no short seeds, in 255ths of its length.
  std::array<uint8_t, 2> explained_share{};

  void set_useless_loss(int loss) { useless_loss = loss <= UINT8_MAX ? loss : 0; }
  void set_explained(std::pair<int, int> bases, uint32_t length) {
    explained_share = {static_cast<uint8_t>(divide_up(bases.first * UINT8_MAX, length)),
                       static_cast<uint8_t>(bases.second * UINT8_MAX / length)};
  }
  [[nodiscard]] std::pair<uint32_t, uint32_t> explained(uint32_t length) const {
    return {explained_share[0] * length / UINT8_MAX, divide_up(explained_share[1] * length, UINT8_MAX)};
  }
  [[nodiscard]] bool explains_part() const { return explained_share[1] > 0; }
  [[nodiscard]] bool searches_repeats() const { return search_edits >= 0 || rare_segments > 0; }
};
static_assert(kMaxSegments < 1 << 6);

struct SecondRoundOptions {
  uint32_t shortest_match;  ///< That short seeds should find.
  uint32_t text_switch;     ///< These four are for the pruning search: see PruningOptions.
  uint32_t max_partials;
  uint64_t most_partial_rows;
  Prunings prunings;
  Effort effort;
};

/// Searches the FM-indices as the plan of each read asks: for rare segments, for short seeds, and with the
/// pruning search. Each report gets what that proves, and the number of its read's short seeds.
[[nodiscard]] Loci find_second_loci(const BatchJob& job, const SecondRoundOptions& options,
                                    std::span<const SecondRound> plans, std::span<SeedReport> reports);
/// What that needs, with the loci that it returns.
[[nodiscard]] SweepNeeds needs_of_second_round(bool with_alts);

}  // namespace shrew
