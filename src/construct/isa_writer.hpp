#pragma once

#include "construct/index_files.hpp"
#include "index/manifest.hpp"

namespace shrew {

/// Writes the ISA samples of a direction by inverting its finished SA samples. Less `memory` for the samples
/// means more passes.
void write_isa(Direction direction, const IndexFiles& files, Manifest& manifest, uint64_t memory);

}  // namespace shrew
