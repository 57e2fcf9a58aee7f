#pragma once

#include "query/sw_hit.hpp"

namespace shrew {

/// Up to `most` sites of `hit` at which none of the `better` hits starts or ends too. A shorter tandem repeat
/// at the end of a query also occurs within each longer one, whose copies are not its own. That is rare, so
/// this reads the index directly.
[[nodiscard]] std::vector<Site> own_sites(const Index& index, const SwHit& hit, std::span<const SwHit> better,
                                          uint64_t most);

}  // namespace shrew
