#pragma once

#include <htslib/sam.h>

#include <string>
#include <string_view>
#include <vector>

#include "sam/contig_names.hpp"
#include "sam/records.hpp"
#include "sam/tags.hpp"

namespace shrew {

// Records here are as a file stores them: on the reference's strand, without their hard-clipped bases, and
// with all their tags in `tags`.

void append_sam_line(const bam1_t& record, const ContigNames& contigs, std::string& text);
void append_sam_line(const OutputRecord& record, const ContigNames& contigs, std::string& text);

/// Reads SAM lines. htslib's parser would need the whole header in memory, and does not return a cause.
class SamLineParser {
 public:
  /// The result refers to `line` and to this parser. Throws Malformed.
  [[nodiscard]] OutputRecord parse(std::string_view line, const ContigNames& contigs);

 private:
  /// Returns the number of stored bases that the CIGAR accounts for.
  uint64_t parse_cigar(std::string_view text);

  std::vector<uint32_t> cigar_;
  TagBuffer tags_;
};

}  // namespace shrew
