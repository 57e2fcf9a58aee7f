// Sorts the suffixes that start in one block, in memory. A comparison can run past the block's end, so each
// symbol is coded together with whether its suffix is greater than the one that follows the block. Invariant:
// the order is the one that these suffixes have in the whole text.

#include "blocksort/sorted_block.hpp"

#include <algorithm>
#include <optional>

#include "blocksort/suffix_sort.hpp"
#include "core/cpu.hpp"

namespace shrew {
namespace {

// A slot's code is its next three symbols as a number in base 5, a separator and all after it being 0. That
// keeps the order of the suffixes, and gives divsufsort smaller buckets than single bases would. The trigram
// of the Pivot is split in three: suffixes below the pivot, the pivot itself, which ends the buffer, and
// suffixes above it. So a comparison that reaches the end of the block is settled there, correctly.
constexpr unsigned kRadix = kBaseCount + 1;
constexpr unsigned kTrigrams = kRadix * kRadix * kRadix;
/// Digits are above every code, so their suffixes come last and are simply left off.
constexpr uint8_t kFirstDigit = 128;
constexpr unsigned kDigitBits = 7;

// A tag is a base, or kNoBase, and perhaps kLocatedTag.
constexpr uint8_t kNoBase = 4;
constexpr uint8_t kLocatedTag = 8;

unsigned symbol_at(const SymbolWord& word, unsigned index) {
  return (word.separators >> index & 1) != 0 ? 0 : (word.bases >> 2 * index & 3) + 1;
}

unsigned prepend(unsigned symbol, unsigned trigram) {
  return symbol == 0 ? 0 : symbol * kRadix * kRadix + trigram / kRadix;
}

}  // namespace

SortedBlock::SortedBlock(const SortText& text, const BlockLayout& layout)
    : layout_(layout),
      codes_(layout.end_slot() + (layout.ends_within_piece() ? 1 : 0)),
      pivot_code_(kTrigrams + 1) {
  encode(text);
  sort();
}

void SortedBlock::encode(const SortText& text) {
  const OffsetRange offsets = layout_.offsets();
  TextWindow window(text, SuffixComparer::kWindowSymbols);
  std::optional<Pivot> pivot;
  Pivot::Matches matches;
  unsigned trigram = 0;
  if (layout_.ends_within_piece()) {
    const SymbolWord head = pivot.emplace(text, offsets.end).first_symbols();
    for (unsigned index = 3; index-- > 0;) trigram = prepend(symbol_at(head, index), trigram);
    codes_[layout_.end_slot()] = pivot_code_ = trigram + 1;
  }
  const unsigned pivot_trigram = pivot_code_ - 1;
  uint8_t* code = codes_.data() + layout_.end_slot();
  uint32_t separator = layout_.separators();
  for (Offset end = offsets.end; end > offsets.begin;) {
    const unsigned count = std::min<uint64_t>(end - offsets.begin, SymbolWord::kSymbols);
    end -= count;
    const SymbolWord word = window.descend_to(end, offsets.begin);
    for (unsigned index = count; index-- > 0;) {
      const unsigned symbol = symbol_at(word, index);
      if (symbol == 0) {
        --separator;
        for (unsigned digit = 0; digit < BlockLayout::kDigits; ++digit)
          *--code = kFirstDigit | separator >> kDigitBits * digit;
      }
      trigram = prepend(symbol, trigram);
      bool above = trigram > pivot_trigram;
      if (trigram == pivot_trigram && pivot) above = pivot->is_exceeded_by(end + index, window, matches);
      *--code = trigram + (above ? 2 : 0);
    }
  }
  if (layout_.starts_within_piece()) bwt_.entry_base = window.at(offsets.begin - 1).bases & 3;
  if (pivot) bwt_.last_base = window.at(offsets.end - 1).bases & 3;
}

void SortedBlock::sort() {
  slots_ = sort_suffixes(codes_.first(codes_.size()));
  if (!layout_.ends_within_piece()) return;
  const std::span<int32_t> rows = slots_.first(layout_.rows() + 1);
  const auto pivot =
      std::ranges::lower_bound(rows, pivot_code_, {}, [&](int32_t slot) { return codes_[slot]; });
  bwt_.pivot_rank = pivot - rows.begin();
  std::copy(pivot + 1, rows.end(), pivot);
}

uint32_t SortedBlock::rank_of(Offset offset, SuffixComparer& comparer) const {
  // A plain binary search would follow a tandem array to its end at every probe. This one looks to a limited
  // depth, and goes deeper only for the rows that tie. The two outer rows settle a whole array.
  constexpr uint64_t kDepthFactor = 16;
  const int32_t* begin = slots_.data();
  const int32_t* end = begin + layout_.rows();
  for (uint64_t known = 0, depth = 1024; begin != end; known = depth, depth *= kDepthFactor) {
    const auto order = [&](int32_t slot) {
      const Comparison result = comparer.compare(layout_.offset_of(slot), offset, known, depth);
      if (result.shared >= depth) return 0;
      return result.greater ? 1 : -1;
    };
    const int first = order(*begin);
    if (first > 0) break;
    const int last = end - begin == 1 ? first : order(end[-1]);
    if (last < 0) return end - slots_.data();
    if (first < 0) begin = std::partition_point(begin, end, [&](int32_t slot) { return order(slot) < 0; });
    if (last == 0) continue;
    if (first < 0 && order(*begin) > 0) break;
    end = std::partition_point(begin, end, [&](int32_t slot) { return order(slot) == 0; });
  }
  return begin - slots_.data();
}

size_t SortedBlock::tag_slots(uint32_t sampling_step) {
  std::array<Base, kFirstDigit> first_base{};
  for (unsigned code = kRadix * kRadix; code < kTrigrams + 2; ++code)
    first_base[code] = (code > pivot_code_ ? code - 2 : code) / (kRadix * kRadix) - 1;
  size_t located = 0;
  for (const BlockLayout::PiecePart& part : layout_.parts()) {
    uint8_t* const tags = &codes_[part.slot];
    for (uint32_t at = part.bases; at > 0; --at) tags[at] = first_base[tags[at - 1]];
    tags[0] = part.slot == 0 && layout_.starts_within_piece() ? kNoBase : kNoBase | kLocatedTag;
    ++located;
    for (uint32_t at = layout_.first_sample(part, sampling_step); at < part.bases;
         at += sampling_step, ++located)
      tags[at] |= kLocatedTag;
  }
  return located;
}

BlockBwt SortedBlock::into_bwt(uint32_t sampling_step) && {
  constexpr uint32_t kPrefetchRows = 64;
  constexpr uint32_t kRowsPerRelease = 256 * 1024;
  const uint32_t rows = layout_.rows();
  bwt_.located_slots = MappedArray<Slot>(tag_slots(sampling_step) + 1);
  bwt_.lines = MappedArray<GapLine>(rows / GapLine::kRows + 1);
  bwt_.located = MappedArray<uint32_t>(bwt_.lines.size());
  std::array<uint32_t, kBaseCount> totals{};
  run_for_this_cpu([&] {
    const int32_t* const slots = slots_.data();
    const uint8_t* const tags = codes_.data();
    Slot* next_located = bwt_.located_slots.data();
    for (uint32_t first = 0; first <= rows; first += GapLine::kRows) {
      std::array<uint32_t, kNoBase + 1> holding{};
      uint32_t located = 0;
      for (uint32_t row = first; row < std::min(first + GapLine::kRows, rows); ++row) {
        __builtin_prefetch(&tags[slots[std::min(row + kPrefetchRows, rows - 1)]]);
        const Slot slot = slots[row];
        const uint32_t tag = tags[slot];
        holding[tag % kLocatedTag] |= 1U << (row - first);
        located |= tag / kLocatedTag << (row - first);
        *next_located = slot;
        next_located += tag / kLocatedTag;
        if (slot == 0 && layout_.starts_within_piece()) bwt_.entry_row = row;
      }
      bwt_.located[first / GapLine::kRows] = located;
      for (Base base = 0; base < kBaseCount; ++base) {
        bwt_.lines[first / GapLine::kRows].ranks[base] = {totals[base], holding[base]};
        totals[base] += std::popcount(holding[base]);
      }
      if (first % kRowsPerRelease == 0) slots_.release_before(first);
    }
  });
  slots_ = {};
  codes_ = {};

  // The last base starts a suffix of the block too, though no row holds it.
  if (layout_.ends_within_piece()) ++totals[bwt_.last_base];
  std::array<uint32_t, kBaseCount> first_rows{layout_.separators()};
  for (Base base = 1; base < kBaseCount; ++base) first_rows[base] = first_rows[base - 1] + totals[base - 1];
  for (GapLine& line : bwt_.lines)
    for (Base base = 0; base < kBaseCount; ++base) line.ranks[base].first += first_rows[base];
  return std::move(bwt_);
}

}  // namespace shrew
