#pragma once

#include <memory>
#include <span>
#include <string_view>

#include "stream/byte_reader.hpp"

namespace shrew {

inline constexpr std::string_view kByteOrderMark = "\xef\xbb\xbf";

/// A moving window on text, in which UTF-16 has become UTF-8 and every line, the last too, ends in one
/// line feed.
class TextBuffer {
 public:
  static constexpr size_t kCapacity = 256 * kKiB;

  explicit TextBuffer(ByteReader& bytes);

  /// What is buffered and not yet consumed. The caller may write to it.
  [[nodiscard]] char* data() { return text_.get() + begin_; }
  [[nodiscard]] std::string_view view() const { return {text_.get() + begin_, end_ - begin_}; }
  void consume(size_t count) { begin_ += count; }

  /// Adds to view(), which must be under half the capacity, and moves it. False at the end of the text.
  [[nodiscard]] bool refill();
  /// Refills if nothing is buffered. False at the end of the text.
  [[nodiscard]] bool has_more() { return begin_ < end_ || refill(); }

 private:
  enum class Encoding { kUtf8, kUtf16Little, kUtf16Big };

  size_t read_utf16(std::span<char> into);
  size_t unify_line_ends(std::span<char> text);

  ByteReader& bytes_;
  Encoding encoding_ = Encoding::kUtf8;
  std::unique_ptr<char[]> text_ = std::make_unique_for_overwrite<char[]>(kCapacity);
  size_t begin_ = 0;
  size_t end_ = 0;
  bool after_carriage_return_ = false;
  bool line_is_open_ = false;
  char32_t high_surrogate_ = 0;
};

}  // namespace shrew
