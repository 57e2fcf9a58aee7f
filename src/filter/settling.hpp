#pragma once

#include "modes/best/best_options.hpp"
#include "modes/common/mode.hpp"

namespace shrew {

/// The mode of `shrew filter`. It places only the reads whose best hit is proven and within the edit limit,
/// and gives the others no record.
[[nodiscard]] std::unique_ptr<Mode> make_settling_mode(BestOptions options);

}  // namespace shrew
