#pragma once

#include <array>

#include "align/scoring.hpp"
#include "core/packed_string.hpp"

namespace shrew {

/// The best alignment of a read on one diagonal.
struct Ungapped {
  int score;  ///< Clip penalties included.
  uint32_t begin;
  uint32_t end;
};

/// Where a read differs from the text that it faces.
class Diagonal {
 public:
  explicit Diagonal(const Scoring& scoring);

  /// `text` is as long as `read`.
  void compare(const PackedString& read, const PackedString& text) {
    size_ = inside_end_ = read.size();
    inside_begin_ = 0;
    words_.resize(read.words().size());
    for (size_t i = 0; i < words_.size(); ++i) {
      const uint64_t differ = read.words()[i] ^ text.words()[i];
      words_[i] = (differ | differ >> 1) & kDiffers;
      asm volatile("");  // Vectors would have to wait for the single words that were just stored.
    }
    if (!read.is_plain()) mark_others(read);
    if (!text.is_plain()) mark_others(text);
  }

  /// The best alignment of the bases from `first` to `last`. Of equal scores, the one that ends first wins,
  /// and then the shorter, as in BWA-MEM. It is empty if none scores more than two clips.
  [[nodiscard]] Ungapped best(uint32_t first, uint32_t last, int left_clip, int right_clip) const;

 private:
  /// Each base has two bits. The lower is set where the two differ, and the higher too where one is an N.
  static constexpr uint64_t kDiffers = 0x5555555555555555;
  static constexpr uint32_t kGroupBases = 8;

  /// The ranks of the best stretches of a few bases. See ungapped.cpp.
  struct Group {
    int64_t whole;
    int64_t prefix;
    int64_t suffix;
    int64_t inside;
  };

  void mark_others(const PackedString& string);

  std::array<Group, 4> singles_{};                ///< By the two bits of a base.
  std::array<Group, 1 << kGroupBases> groups_{};  ///< By the mismatches of bases that hold no N.
  std::vector<uint64_t> words_;
  uint32_t size_ = 0;
  uint32_t inside_begin_ = 0;  ///< Of the bases that face the contig.
  uint32_t inside_end_ = 0;
};

}  // namespace shrew
