#pragma once

#include "modes/best/treatment.hpp"

namespace shrew {

/// Bisulfite or EM-seq. The seeders and the kernels only ever see converted letters (core/conversion.hpp).
/// This brings the original bases back in: to weigh the hits, and to write the records.
[[nodiscard]] const Treatment& bisulfite(Protocol protocol);

}  // namespace shrew
