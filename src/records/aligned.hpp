#pragma once

#include <string>

#include "align/alignment.hpp"
#include "sam/tags.hpp"

namespace shrew {

/// What a placement becomes in the output.
enum class Role : uint8_t {
  kPrimary,
  kSupplementary,
  kAlternative,  ///< Listed in the XA of the primary or supplementary before it.
  kSecondary,    ///< A record of its own. These come last.
};

/// A placement of any mode, worked out base by base.
struct Aligned {
  Role role;
  int mate;
  ContigId contig;
  Strand strand;
  uint8_t mapq;
  bool proper;
  Alignment alignment;
  Differences differences;
  int64_t begin;  ///< In its contig.
  int64_t end;
  /// With colours, the decoded read along the strand that was sequenced.
  std::string letters;
  std::string qualities;
  TagBuffer tags;            ///< NM, MD and the mode's own.
  std::string alternatives;  ///< XA.

  [[nodiscard]] bool reversed() const { return strand == kReverseStrand; }
  /// The bases that are not clipped, counted along the read as it was sequenced.
  [[nodiscard]] std::pair<int, int> bases_as_sequenced(size_t read_length) const {
    const auto clip = [](uint32_t element) {
      return op_of(element) == kSoftClipOp ? static_cast<int>(length_of(element)) : 0;
    };
    const int left = clip(alignment.cigar.front());
    const int right = clip(alignment.cigar.back());
    return {reversed() ? right : left, static_cast<int>(read_length) - (reversed() ? left : right)};
  }
};

}  // namespace shrew
