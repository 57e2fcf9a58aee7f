#pragma once

#include "runs/run_index.hpp"

namespace shrew {

/// Spells a sequence from some offset on. There is no text, so it walks LF along the reverse complement.
class StringReader {
 public:
  StringReader(const RunIndex& index, ContigId contig, uint64_t offset);

  /// The next letters, which must lie within the sequence. Any but A, C, G and T has become N.
  [[nodiscard]] std::string take(uint64_t count);

 private:
  [[nodiscard]] Symbol step();

  const RunBwt& bwt_;
  FileView view_;
  Row row_;
};

}  // namespace shrew
