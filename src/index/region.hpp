#pragma once

#include "index/contigs.hpp"

namespace shrew {

/// A range of positions within one contig.
struct Region {
  ContigId contig;
  Position begin;
  Position end;
};

/// Reads CONTIG, CONTIG:START or CONTIG:START-END as samtools does: counted from 1, the end included, commas
/// allowed, and an end past the contig's cut back. Throws an Error if there is no such place.
[[nodiscard]] Region parse_region(std::string_view text, const Contigs& reference);

}  // namespace shrew
