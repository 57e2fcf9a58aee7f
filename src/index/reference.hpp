#pragma once

#include <bitset>
#include <optional>
#include <span>
#include <string_view>
#include <vector>

#include "core/conversion.hpp"
#include "core/packed_string.hpp"
#include "index/contigs.hpp"
#include "index/manifest.hpp"
#include "sweep/file_view.hpp"

namespace shrew {

/// A stretch of the coordinate axis, seen from one contig. It may reach beyond that contig on either side.
struct TextSpan {
  ContigId contig = 0;
  int64_t begin = 0;
  uint32_t length = 0;
};

/// The contigs and their letters. Names and ambiguous runs are in memory. The bases stay in the text file.
class Reference : public Contigs {
 public:
  Reference(const IndexShape& shape, const PagedFile& contigs, const PagedFile& ambiguous_runs);
  [[nodiscard]] static uint64_t memory_bytes(const Manifest& manifest);

  [[nodiscard]] std::string_view md5(ContigId contig) const;

  /// Those of the genome come first. Any others are their copies in another conversion.
  [[nodiscard]] size_t genome_contigs() const { return genome_contigs_; }
  [[nodiscard]] ContigId in_genome(ContigId contig) const {
    return contig < genome_contigs_ ? contig : contig - genome_contigs_;
  }
  /// In a converted index.
  [[nodiscard]] Conversion conversion(ContigId contig) const {
    return contig < genome_contigs_ ? Conversion::kCToT : Conversion::kGToA;
  }

  /// ALT contigs are other versions of stretches of the rest. The index does not record which they are.
  void mark_alt(ContigId contig);
  [[nodiscard]] size_t alt_contigs() const { return alt_contigs_; }
  [[nodiscard]] bool is_alt(ContigId contig) const { return alt_contigs_ > 0 && is_alt_[contig]; }
  [[nodiscard]] bool is_on_alt(Position position) const {
    return position >= first_alt_position_ && is_alt_[contig_at(position)];
  }

  /// The ambiguous runs that overlap a range of positions.
  [[nodiscard]] std::span<const AmbiguousRun> ambiguous_runs(Position begin, Position end) const;
  /// Calls `visit(begin, end)` for each piece in order.
  template <class Visit>
  void for_each_piece(Visit visit) const;

  /// The bytes of the text file that hold the part of `span` within its contig. Never empty.
  [[nodiscard]] Extent extent_of(const TextSpan& span) const;
  /// The same. But those may hold colours or converted bases, and these hold the bases.
  [[nodiscard]] Extent extent_of_bases(const TextSpan& span) const {
    const Extent extent = extent_of(span);
    return {bases_offset_ + extent.offset, extent.bytes};
  }
  [[nodiscard]] Space space() const { return space_; }
  /// How many bases beside an alignment a record needs. A colour has one before it, and a C a context of two.
  [[nodiscard]] int context() const { return space_ == Space::kBases ? 0 : space_ == Space::kColors ? 1 : 2; }
  /// Turns those bytes into the span's bases, with kAmbiguousReference and kOutsideContig where they apply.
  void decode(const TextSpan& span, const std::byte* packed, std::vector<Base>& into) const;
  /// The same, from the text file.
  void copy(const TextSpan& span, FileView& text, PackedString& into) const {
    const Position first = span.begin;
    const Position last = first + span.length;
    if (span.begin < static_cast<int64_t>(begin(span.contig)) || last > end(span.contig) ||
        span.length == 0 || (may_have_runs(first, last) && !ambiguous_runs(first, last).empty()))
      return into.assign_codes(
          [&](std::vector<Base>& codes) { decode(span, text.at(extent_of(span)), codes); });
    into.assign(text.at({first / 4, divide_up(last, 4) - first / 4}), first % 4, span.length);
  }
  /// The letter at `position`, given the base that decode() found there.
  [[nodiscard]] char letter(Position position, Base base) const;
  /// The letters of a range within one contig.
  [[nodiscard]] std::string letters(FileView& text, ContigId contig, Position begin, Position end) const;

 private:
  /// Rules most ranges out without a search.
  [[nodiscard]] bool may_have_runs(Position begin, Position end) const {
    const uint64_t part = begin >> part_shift_;
    return end >> part_shift_ != part || part >= has_runs_.size() || has_runs_[part];
  }
  [[nodiscard]] std::pair<Position, Position> within_contig(const TextSpan& span) const;

  MemoryMap table_;
  MemoryMap runs_memory_;
  std::span<const AmbiguousRun> runs_;
  /// Which of so many equal parts of the axis hold an ambiguous base. Few do, which saves most searches.
  std::bitset<1 << 16> has_runs_;
  unsigned part_shift_;
  uint64_t bases_offset_;
  Space space_;
  size_t genome_contigs_;
  std::vector<bool> is_alt_;
  size_t alt_contigs_ = 0;
  Position first_alt_position_ = ~Position{0};  ///< They usually come last, which saves most searches.
};

template <class Visit>
void Reference::for_each_piece(Visit visit) const {
  for (ContigId contig = 0; contig < contigs(); ++contig) {
    Position from = begin(contig);
    for (const AmbiguousRun& run : ambiguous_runs(from, end(contig))) {
      if (run.begin > from) visit(from, Position{run.begin});
      from = run.end();
    }
    if (from < end(contig)) visit(from, end(contig));
  }
}

}  // namespace shrew
