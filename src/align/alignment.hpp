#pragma once

#include <optional>
#include <string>
#include <vector>

#include "align/scoring.hpp"
#include "index/reference.hpp"

namespace shrew {

/// In BAM's numbering. A CIGAR element holds its length above four bits of operation.
enum CigarOp : uint32_t { kMatchOp = 0, kInsertionOp = 1, kDeletionOp = 2, kSoftClipOp = 4, kHardClipOp = 5 };

[[nodiscard]] constexpr CigarOp op_of(uint32_t element) { return static_cast<CigarOp>(element & 15); }
[[nodiscard]] constexpr uint32_t length_of(uint32_t element) { return element >> 4; }
[[nodiscard]] constexpr uint32_t cigar_element(CigarOp op, uint32_t length) { return length << 4 | op; }
void append_cigar_text(std::span<const uint32_t> cigar, std::string& text);

/// A read aligned to a stretch of text.
struct Alignment {
  std::vector<uint32_t> cigar;
  uint32_t text_begin = 0;
  uint32_t text_end = 0;

  /// The read's bases from `begin` to `end` without a gap. Its first base faces `text_offset`.
  void set_ungapped(uint32_t read_length, uint32_t begin, uint32_t end, uint32_t text_offset);

  /// Calls `visit(in_read, in_text, length)` for each stretch in which the read's bases face the text's.
  template <class Visit>
  void for_each_stretch(Visit visit) const {
    uint32_t in_read = 0;
    uint32_t in_text = text_begin;
    for (const uint32_t element : cigar) {
      const CigarOp op = op_of(element);
      if (op == kMatchOp) visit(in_read, in_text, length_of(element));
      if (op != kDeletionOp) in_read += length_of(element);
      if (op == kMatchOp || op == kDeletionOp) in_text += length_of(element);
    }
  }
};

/// How a read differs from the text along an alignment.
struct Differences {
  uint32_t edits = 0;  ///< NM.
  int score = 0;       ///< AS.
  std::string md;

  /// `text` is `span` decoded. `letters` is the read as sequenced: NM and MD follow samtools, for which two
  /// equal IUPAC letters other than N agree.
  void find(const Alignment& alignment, Bases read, std::string_view letters, Strand strand, Bases text,
            const TextSpan& span, const Reference& reference, const Scoring& scoring);
};

}  // namespace shrew
