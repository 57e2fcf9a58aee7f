// Rank, backward search and LF on the blocked BWT. Prepending base a turns the rows [lo, hi) into [C(a) +
// rank(a, lo), C(a) + rank(a, hi)). Invariant: a rank reads one cache line of the BWT, whose offset is known
// beforehand, so a search can wait in a queue for it.

#pragma once

#include <bit>
#include <optional>

#include "index/manifest.hpp"
#include "sweep/sweep.hpp"

namespace shrew {

/// Consecutive rows, or consecutive SA samples.
struct Interval {
  uint64_t first = 0;
  uint64_t count = 0;

  [[nodiscard]] uint64_t end() const { return first + count; }
  bool operator==(const Interval&) const = default;
};

/// The FM-index of one direction. Search code sees the layout of an index only through this class: each query
/// says which bytes it needs, and reads them through a view of the file that its comment names.
class FmIndex {
 public:
  struct Files {
    const PagedFile& bwt;
    const PagedFile& superblocks;
    const PagedFile& separators;
    const PagedFile& sa;
    const PagedFile& isa;
  };

  FmIndex(const IndexShape& shape, Direction direction, const Files& files);

  [[nodiscard]] const PagedFile& bwt_file() const { return files_.bwt; }
  [[nodiscard]] const PagedFile& sa_file() const { return files_.sa; }
  [[nodiscard]] const PagedFile& isa_file() const { return files_.isa; }
  [[nodiscard]] Direction direction() const { return direction_; }
  [[nodiscard]] Interval all_rows() const { return {0, rows_}; }
  /// Among this many consecutive positions of a piece, exactly one is sampled.
  [[nodiscard]] uint32_t sampling_step() const { return sampling_step_; }

  /// Where in the BWT file the queries on a row or an interval read.
  [[nodiscard]] static uint64_t offset_of(Row row) { return row / kLineRows * sizeof(RankLine); }
  [[nodiscard]] static FirstAndLast needs(Interval rows) {
    return {offset_of(rows.first), offset_of(rows.end())};
  }

  struct Extension {
    Interval rows;     ///< The rows that start with the base, followed by what the old rows start with.
    Interval samples;  ///< The SA samples of those old rows that have one.
  };
  /// One step of backward search. Reads the BWT.
  [[nodiscard]] Extension extend(FileView& bwt, Interval rows, Base base) const {
    const RankLine& line = line_of(bwt, rows.first);
    const uint64_t first = rank(line, rows.first, base);
    const uint64_t first_sample = sample_rank(line, rows.first);
    if (is_within(line, rows))
      return {{first_rows_[base] + first, count_within(rows_of(line, base), rows)},
              {first_sample, count_within(line.sampled, rows)}};
    const auto [end, end_sample] = ranks(bwt, rows.end(), base);
    return {{first_rows_[base] + first, end - first}, {first_sample, end_sample - first_sample}};
  }
  /// The same without the samples.
  [[nodiscard]] Interval rows_before(FileView& bwt, Interval rows, Base base) const {
    const RankLine& line = line_of(bwt, rows.first);
    const uint64_t first = rank(line, rows.first, base);
    if (is_within(line, rows)) return {first_rows_[base] + first, count_within(rows_of(line, base), rows)};
    return {first_rows_[base] + first, rank(line_of(bwt, rows.end()), rows.end(), base) - first};
  }
  /// The same step for each base. Reads the BWT.
  [[nodiscard]] std::array<Interval, kBaseCount> extend_by_each(FileView& bwt, Interval rows) const {
    std::array<Interval, kBaseCount> result;
    const RankLine& first = line_of(bwt, rows.first);
    for (Base base = 0; base < kBaseCount; ++base) result[base].first = rank(first, rows.first, base);
    const RankLine& end = line_of(bwt, rows.end());
    for (Base base = 0; base < kBaseCount; ++base) {
      result[base].count = rank(end, rows.end(), base) - result[base].first;
      result[base].first += first_rows_[base];
    }
    return result;
  }

  struct Predecessor {
    std::optional<uint64_t> sample;  ///< The SA sample of the row itself, if it has one.
    std::optional<Position>
        piece_edge;  ///< The row's position, if no base precedes it. Then the rest is unset.
    Base base = 0;
    Row row = 0;
  };
  /// One LF step. Reads the BWT.
  [[nodiscard]] Predecessor step_back(FileView& bwt, Row row) const {
    const RankLine& line = line_of(bwt, row);
    const auto bit = [&](const std::array<uint64_t, 2>& plane) {
      return plane[row / 64 % 2] >> row % 64 & 1;
    };
    Predecessor result;
    if (bit(line.sampled) != 0) result.sample = sample_rank(line, row);
    if (line.separators != 0) [[unlikely]] {
      for (const SeparatorRow separator : separators_in(line, row))
        if (separator.row_in_line == row % kLineRows) result.piece_edge = Position{separator.position};
      if (result.piece_edge) return result;
    }
    result.base = static_cast<Base>(bit(line.low) | bit(line.high) << 1);
    result.row = first_rows_[result.base] + rank(line, row, result.base);
    return result;
  }

  /// The same for the rows from `first` on that have a bit in `members`. The samples that they have go to
  /// `on_samples(interval)`, and must be consecutive. Of the others, those that one base precedes stay
  /// neighbours, and go to `on_rows(first, members)`. The rest go to `on_edge(position)`.
  template <class OnSamples, class OnRows, class OnEdge>
  void step_back(FileView& bwt, Row first, uint32_t members, OnSamples on_samples, OnRows on_rows,
                 OnEdge on_edge) const;

  /// One step in short. Nothing if no base precedes the row.
  [[nodiscard]] std::optional<std::pair<Base, Row>> base_before(FileView& bwt, Row row) const {
    const Predecessor before = step_back(bwt, row);
    return before.piece_edge ? std::nullopt : std::optional(std::pair(before.base, before.row));
  }

  /// The bytes of the SA file that hold these samples.
  [[nodiscard]] Extent sample_extent(Interval samples) const {
    const uint64_t offset = samples.first * sa_width_ / 8;
    return {offset, (samples.end() - 1) * sa_width_ / 8 + sizeof(uint64_t) - offset};
  }
  /// Reads the SA file.
  [[nodiscard]] Position sampled_position(FileView& sa, uint64_t sample) const {
    return read_packed(sa.at(sample_extent({sample, 1})), sample * sa_width_ % 8, sa_width_) * sampling_step_;
  }
  /// The row of `position`, which is a multiple of kIsaStep and holds a base. Reads the ISA file.
  [[nodiscard]] Row sampled_row(FileView& isa, Position position) const {
    const uint64_t bit = position / kIsaStep * isa_width_;
    return read_packed(isa.at({bit / 8, sizeof(uint64_t)}), bit % 8, isa_width_);
  }

 private:
  /// A bit for each row of a line.
  using Plane = std::array<uint64_t, 2>;
  /// Looking a mask up takes a quarter of the instructions that making it does.
  static constexpr std::array<Plane, kLineRows> kRowsBefore = [] {
    std::array<Plane, kLineRows> masks{};
    for (unsigned row = 0; row < 64; ++row) {
      masks[row] = {low_bits(row), 0};
      masks[64 + row] = {~uint64_t{0}, low_bits(row)};
    }
    return masks;
  }();

  [[nodiscard]] static const RankLine& line_of(FileView& bwt, Row row) {
    return bwt.element<RankLine>(row / kLineRows);
  }
  /// How many of a line's 128 bits are set before `row`.
  [[nodiscard]] static unsigned count_before(const Plane& plane, Row row) {
    const Plane& mask = kRowsBefore[row % kLineRows];
    return std::popcount(plane[0] & mask[0]) + std::popcount(plane[1] & mask[1]);
  }
  /// Most intervals are narrow, and then the line of their first row says all.
  [[nodiscard]] static bool is_within(const RankLine& line, Interval rows) {
    return rows.first % kLineRows + rows.count < kLineRows && line.separators == 0;
  }
  [[nodiscard]] static unsigned count_within(const Plane& plane, Interval rows) {
    return count_before(plane, rows.end()) - count_before(plane, rows.first);
  }
  /// The bits from that of `row` on, as far as the line has them.
  [[nodiscard]] static uint64_t bits_from(const Plane& plane, Row row) {
    const uint64_t beyond = row / 64 % 2 == 0 ? plane[1] : 0;
    return plane[row / 64 % 2] >> row % 64 | beyond << 1 << (63 - row % 64);
  }
  /// Those of A include the separators.
  [[nodiscard]] static Plane rows_of(const RankLine& line, Base base) {
    const uint64_t flip_low = uint64_t{base & 1U} - 1;
    const uint64_t flip_high = uint64_t{base / 2U} - 1;
    return {(line.low[0] ^ flip_low) & (line.high[0] ^ flip_high),
            (line.low[1] ^ flip_low) & (line.high[1] ^ flip_high)};
  }
  [[nodiscard]] uint64_t total_before(const RankLine& line, Row row, unsigned counter) const {
    return superblocks_[row / kSuperblockRows].counters[counter] + line.counter(counter);
  }
  [[nodiscard]] uint64_t sample_rank(const RankLine& line, Row row) const {
    return total_before(line, row, kSampleCounter) + count_before(line.sampled, row);
  }
  [[nodiscard]] uint64_t rank(const RankLine& line, Row row, Base base) const {
    uint64_t count = total_before(line, row, base) + count_before(rows_of(line, base), row);
    if (line.separators != 0) [[unlikely]]
      count -= base == 0 ? separators_before(line, row) : 0;
    return count;
  }
  [[nodiscard]] std::pair<uint64_t, uint64_t> ranks(FileView& bwt, Row row, Base base) const {
    const RankLine& line = line_of(bwt, row);
    return {rank(line, row, base), sample_rank(line, row)};
  }
  [[nodiscard]] std::span<const SeparatorRow> separators_in(const RankLine& line, Row row) const;
  [[nodiscard]] unsigned separators_before(const RankLine& line, Row row) const;

  Files files_;
  Direction direction_;
  uint64_t rows_;
  uint32_t sampling_step_;
  unsigned sa_width_;
  unsigned isa_width_;
  std::array<Row, kBaseCount> first_rows_{};
  MemoryMap superblock_memory_;
  MemoryMap separator_memory_;
  const Superblock* superblocks_;
  std::span<const SeparatorRow> separators_;
};

template <class OnSamples, class OnRows, class OnEdge>
void FmIndex::step_back(FileView& bwt, Row first, uint32_t members, OnSamples on_samples, OnRows on_rows,
                        OnEdge on_edge) const {
  for (uint64_t later = members; later != 0;) {
    first += std::countr_zero(later);
    later >>= std::countr_zero(later);
    const RankLine& line = line_of(bwt, first);
    if (later == 1 || line.separators != 0) {
      const Predecessor before = step_back(bwt, first);
      before.sample       ? on_samples(Interval{*before.sample, 1})
      : before.piece_edge ? on_edge(*before.piece_edge)
                          : on_rows(before.row, 1);
      later ^= 1;
      continue;
    }
    uint64_t left = later & low_bits(std::min<uint64_t>(32, kLineRows - first % kLineRows));
    later ^= left;
    if (const uint64_t sampled = left & bits_from(line.sampled, first); sampled != 0) {
      on_samples(Interval{sample_rank(line, first + std::countr_zero(sampled)),
                          static_cast<uint64_t>(std::popcount(sampled))});
      left ^= sampled;
    }
    const uint64_t low = bits_from(line.low, first);
    const uint64_t high = bits_from(line.high, first);
    while (left != 0) {
      const unsigned lowest = std::countr_zero(left);
      const uint64_t low_bit = low >> lowest & 1;
      const uint64_t high_bit = high >> lowest & 1;
      const uint64_t alike = ((low ^ (low_bit - 1)) & (high ^ (high_bit - 1))) >> lowest << lowest;
      uint32_t moved = 0;
      for (uint64_t own = left & alike; own != 0; own &= own - 1)
        moved |= 1U << std::popcount(alike & (own - 1) & ~own);
      left &= ~alike;
      const auto base = static_cast<Base>(low_bit | high_bit << 1);
      on_rows(first_rows_[base] + rank(line, first + lowest, base), moved);
    }
  }
}

/// The occurrences of a string in the forward index, and those of its reversal in the reverse index.
struct BiInterval {
  std::array<Row, 2> first{};  ///< By Direction.
  uint64_t count = 0;

  [[nodiscard]] Interval rows(Direction direction) const {
    return {first[static_cast<size_t>(direction)], count};
  }
  bool operator==(const BiInterval&) const = default;
};

/// The string lengthened by each base: on its left with the forward index, on its right with the reverse.
[[nodiscard]] inline std::array<BiInterval, kBaseCount> extend_by_each(const FmIndex& index, FileView& bwt,
                                                                       const BiInterval& string) {
  const auto own = static_cast<size_t>(index.direction());
  const std::array<Interval, kBaseCount> rows = index.extend_by_each(bwt, string.rows(index.direction()));
  std::array<BiInterval, kBaseCount> result;
  // In the other index the four follow each other, after the occurrences that touch a separator.
  Row other_end = string.first[1 - own] + string.count;
  for (int base = kBaseCount - 1; base >= 0; --base) {
    other_end -= rows[base].count;
    result[base].first[own] = rows[base].first;
    result[base].first[1 - own] = other_end;
    result[base].count = rows[base].count;
  }
  return result;
}

/// The same for one base.
[[nodiscard]] inline BiInterval extend(const FmIndex& index, FileView& bwt, const BiInterval& string,
                                       Base base) {
  if (string.count != 1) return extend_by_each(index, bwt, string)[base];
  const auto own = static_cast<size_t>(index.direction());
  const FmIndex::Predecessor before = index.step_back(bwt, string.first[own]);
  BiInterval result = string;
  result.first[own] = before.row;
  result.count = !before.piece_edge && before.base == base ? 1 : 0;
  return result;
}

}  // namespace shrew
