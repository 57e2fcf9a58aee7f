#pragma once

#include "blocksort/block_bwt.hpp"
#include "blocksort/suffix_order.hpp"

namespace shrew {

/// The suffixes that start in one block, in the order that they have in the whole text.
class SortedBlock {
 public:
  SortedBlock(const SortText& text, const BlockLayout& layout);

  /// How many of the block's suffixes are below the suffix at `offset`, which lies outside the block.
  [[nodiscard]] uint32_t rank_of(Offset offset, SuffixComparer& comparer) const;

  /// Frees the suffix array as fast as the result grows, so that the two never add up.
  [[nodiscard]] BlockBwt into_bwt(uint32_t sampling_step) &&;

 private:
  void encode(const SortText& text);
  void sort();
  /// Replaces the code in each slot with the BWT symbol of its suffix, and returns how many are located.
  size_t tag_slots(uint32_t sampling_step);

  const BlockLayout& layout_;
  MappedArray<uint8_t> codes_;
  MappedArray<int32_t> slots_;  ///< By row.
  uint8_t pivot_code_;
  BlockBwt bwt_;
};

}  // namespace shrew
