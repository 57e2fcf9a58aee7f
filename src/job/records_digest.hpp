#pragma once

namespace shrew {

/// Changes whenever the pinned records in tests/data/records do, so it tells apart builds of one version that
/// map differently. cmake/records_digest.cmake writes the definition.
[[nodiscard]] const char* records_digest();

}  // namespace shrew
