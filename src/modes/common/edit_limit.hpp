#pragma once

#include <cstdint>

namespace shrew {

/// Shorter reads match from end to end by chance, and come out unmapped.
inline constexpr uint32_t kShortestEndToEnd = 12;
/// The share of reads that Li and Durbin allow to exceed their limit.
inline constexpr double kUsualMissingShare = 0.04;

/// Li and Durbin's limit: fewer than this share of reads of this length hold more edits, at an error rate of
/// 2%.
[[nodiscard]] uint32_t edits_for(uint32_t read_length, double missing_share);
/// The same for kUsualMissingShare.
[[nodiscard]] uint32_t default_edits(uint32_t read_length);

}  // namespace shrew
