#pragma once

#include <array>
#include <cstdint>
#include <string_view>

namespace shrew {

/// How far a read got before it was placed, or given up.
enum class Route : uint8_t { kSegments, kRescue, kPruningSearch, kShortSeeds, kChains };
inline constexpr std::array<std::string_view, 5> kRouteNames = {"segments", "rescue", "pruning_search",
                                                                "short_seeds", "chains"};

/// What the output says of a read apart from its placements.
struct Verdict {
  int8_t proven = -1;  ///< ZP.
  Route route : 6 = Route::kSegments;
  bool cut_short : 1 = false;  ///< A cap stopped the search before it had found all that was asked for.
  bool put_off : 1 = false;    ///< Its search was finished with those of later batches.
};

}  // namespace shrew
