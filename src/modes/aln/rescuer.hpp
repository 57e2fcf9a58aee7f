#pragma once

#include "align/band_scorer.hpp"
#include "align/diagonal_finder.hpp"
#include "modes/aln/aln_hit.hpp"
#include "modes/aln/aln_options.hpp"

namespace shrew {

/// Looks for a read in the stretch of text beside its mate. One for each thread.
class alignas(64) Rescuer {
 public:
  Rescuer(const AlnOptions& options, Space space);

  /// `text` starts at `text_begin`, and has a margin of kNarrowBand. The result lasts until the next call.
  [[nodiscard]] std::span<const AlnHit> find(const Candidate& candidate, Bases read, Bases text,
                                             int64_t text_begin);

 private:
  void try_start(size_t start, Stratum stratum, uint32_t least_edits);
  void find_with_gaps(uint32_t offset, Stratum stratum);
  /// Puts the best local alignments in place of the whole ones. False if they score too little.
  [[nodiscard]] bool find_parts(std::span<const uint32_t> offsets);

  const AlnOptions& options_;
  const bool clips_;
  LimitedAligner aligner_;
  BandScorer scorer_;
  PackedString packed_;
  DiagonalFinder finder_;
  Candidate candidate_{};  ///< These four are the arguments of find().
  Bases read_;
  Bases text_;
  int64_t text_begin_ = 0;
  std::vector<AlnHit> hits_;
};

}  // namespace shrew
