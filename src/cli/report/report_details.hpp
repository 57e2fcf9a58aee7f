#pragma once

#include <nlohmann/json_fwd.hpp>

#include "job/map_report.hpp"
#include "sorting/output_stats.hpp"

namespace shrew {

/// What --report says of a run of mapping.
[[nodiscard]] nlohmann::ordered_json details_of(const MapReport& report, const OutputStats& stats);
/// The part of it on duplicates and depth.
[[nodiscard]] nlohmann::ordered_json details_of(const OutputStats& stats);
/// `part` over `whole`, and 0 if there is none.
[[nodiscard]] double share_of(uint64_t part, uint64_t whole);
/// "1234 (56.7%)".
[[nodiscard]] std::string count_and_share(uint64_t count, uint64_t total);

}  // namespace shrew
