#pragma once

#include <vector>

#include "core/packed_bases.hpp"

namespace shrew {

/// A read or a stretch of text in words of 32 bases, for the kernels that compare a word at a time. The few
/// that hold anything but A, C, G and T keep a byte for each base as well.
class PackedString {
 public:
  /// Copies `count` bases from number `first` on. Reads no byte that holds none of them.
  void assign(const std::byte* packed, uint64_t first, uint32_t count) {
    resize(count);
    codes_.clear();
    const uint32_t whole = count / kPackedWordBases;
    const uint32_t rest = count % kPackedWordBases;
    uint64_t* const words = words_.data();
    for (uint32_t i = 0; i < whole; ++i) words[i] = packed_word(packed, first + i * kPackedWordBases);
    if (whole > 0) {
      words[whole] = packed_word(packed, first + count - kPackedWordBases) >> 2 >> (62 - 2 * rest);
    } else {
      words[0] = 0;
      for (uint32_t at = 0; at < rest; ++at) words[0] |= uint64_t{packed_base(packed, first + at)} << 2 * at;
    }
  }

  /// The first `count` bases of `words` in reverse order, each word XORed with `complement`.
  void assign_reversed(const uint64_t* words, uint32_t count, uint64_t complement) {
    resize(count);
    codes_.clear();
    const uint32_t whole = count / kPackedWordBases;
    const auto* const packed = reinterpret_cast<const std::byte*>(words);
    for (uint32_t i = 0; i < whole; ++i)
      words_[i] = reverse_bases(packed_word(packed, count - (i + 1) * kPackedWordBases)) ^ complement;
    words_[whole] = (reverse_bases(words[0]) ^ complement) >> 2 >> (62 - 2 * (count % kPackedWordBases));
  }

  void assign(Bases bases) {
    assign_codes([&](std::vector<Base>& codes) { codes.assign(bases.begin(), bases.end()); });
  }

  /// `fill(codes)` gives it a byte for each base.
  template <class Fill>
  void assign_codes(Fill fill) {
    fill(codes_);
    resize(codes_.size());
    std::fill_n(words_.begin(), words().size(), 0);
    others_.assign(words().size(), 0);
    codes_.resize(round_up(size_, 8));
    uint64_t all = 0;
    for (uint32_t at = 0; at < size_; at += 8) {
      uint64_t eight = 0;
      std::memcpy(&eight, &codes_[at], sizeof eight);
      const unsigned shift = 2 * (at % kPackedWordBases);
      words_[at / kPackedWordBases] |= pack_low_bits(eight) << shift;
      others_[at / kPackedWordBases] |= pack_low_bits((eight >> 2 & 0x0101010101010101) * 3) << shift;
      all |= others_[at / kPackedWordBases];
    }
    codes_.resize(all != 0 ? size_ : 0);
  }

  [[nodiscard]] uint32_t size() const { return size_; }
  /// Zeros follow the last base, to the end of the last word.
  [[nodiscard]] std::span<const uint64_t> words() const {
    return {words_.data(), size_ / kPackedWordBases + 1};
  }
  [[nodiscard]] const std::byte* bytes() const { return reinterpret_cast<const std::byte*>(words_.data()); }
  [[nodiscard]] Base operator[](uint32_t at) const {
    return is_plain() ? packed_base(bytes(), at) : codes_[at];
  }
  /// Whether the words say it all.
  [[nodiscard]] bool is_plain() const { return codes_.empty(); }
  // These two are valid only if they do not.
  [[nodiscard]] Bases codes() const { return codes_; }
  /// Like words(), with 3 for each base that is not plain, and 0 for the rest.
  [[nodiscard]] std::span<const uint64_t> others() const { return others_; }

  void unpack(std::vector<Base>& into) const {
    into = codes_;
    into.resize(size_);
    if (is_plain()) unpack_bases(bytes(), 0, into);
  }

 private:
  void resize(uint32_t count) {
    size_ = count;
    // The spare word lets a load start at any base.
    if (words_.size() < count / kPackedWordBases + 2) words_.resize(count / kPackedWordBases + 2);
  }

  std::vector<uint64_t> words_;
  std::vector<Base> codes_;
  std::vector<uint64_t> others_;
  uint32_t size_ = 0;
};

}  // namespace shrew
