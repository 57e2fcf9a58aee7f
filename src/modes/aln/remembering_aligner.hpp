#pragma once

#include <string_view>

#include "align/candidates.hpp"
#include "align/limited_aligner.hpp"
#include "core/hash.hpp"

namespace shrew {

/// A LimitedAligner that remembers its last results. Neighbouring candidates try the same starts, and in a
/// tandem repeat many starts have the same text. One for each thread and round of the search.
class alignas(64) RememberingAligner {
 public:
  RememberingAligner(const GapRules& rules, SeedRule seed) : aligner_(rules, seed) {}

  /// See LimitedAligner::align. `stratum` must not change for a read. No gap may reach beyond `band`.
  [[nodiscard]] std::optional<LimitedAligner::Result> align(const Candidate& candidate, Bases read,
                                                            Bases text, Stratum stratum, uint32_t least_edits,
                                                            uint32_t band) {
    const auto strand = static_cast<Strand>(candidate.strand);
    if (band == 0 || least_edits > band) return aligner_.align(read, strand, text, stratum, least_edits);
    text = text.first(std::min(text.size(), read.size() + band));
    const uint64_t key =
        std::hash<std::string_view>()({reinterpret_cast<const char*>(text.data()), text.size()}) ^
        scramble(uint64_t{candidate.read} << 32 | least_edits << 1 | strand);
    Entry& entry = entries_[key % entries_.size()];
    if (entry.key != key) entry = {key, aligner_.align(read, strand, text, stratum, least_edits)};
    return entry.result;
  }

 private:
  struct Entry {
    uint64_t key = 0;
    std::optional<LimitedAligner::Result> result;
  };

  LimitedAligner aligner_;
  std::array<Entry, 512> entries_{};
};

}  // namespace shrew
