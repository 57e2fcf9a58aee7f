#include "stream/text_buffer.hpp"

#include <array>
#include <cstring>
#include <utility>

#include "stream/malformed.hpp"

namespace shrew {
namespace {

char* put_utf8(char32_t code, char* out) {
  const int continuations = code < 0x80 ? 0 : code < 0x800 ? 1 : code < 0x10000 ? 2 : 3;
  constexpr std::array<uint8_t, 4> kLeads = {0x00, 0xc0, 0xe0, 0xf0};
  *out++ = static_cast<char>(kLeads[continuations] | (code >> (6 * continuations)));
  for (int i = continuations - 1; i >= 0; --i) *out++ = static_cast<char>(0x80 | ((code >> (6 * i)) & 0x3f));
  return out;
}

}  // namespace

TextBuffer::TextBuffer(ByteReader& bytes) : bytes_(bytes) {
  const std::string_view start = bytes.start();
  if (start.size() < 2) return;
  // Without a byte-order mark, UTF-16 shows in the zero half of its first character.
  if (start.starts_with("\xff\xfe") || (start[0] != 0 && start[1] == 0)) encoding_ = Encoding::kUtf16Little;
  if (start.starts_with("\xfe\xff") || (start[0] == 0 && start[1] != 0)) encoding_ = Encoding::kUtf16Big;
}

bool TextBuffer::refill() {
  std::memmove(text_.get(), data(), end_ - begin_);
  end_ -= std::exchange(begin_, 0);
  const std::span<char> room(&text_[end_], kCapacity - end_);
  for (;;) {
    const size_t count = encoding_ == Encoding::kUtf8 ? bytes_.read(room) : read_utf16(room);
    if (count == 0) break;
    const size_t kept = unify_line_ends(room.first(count));
    if (kept == 0) continue;
    end_ += kept;
    line_is_open_ = text_[end_ - 1] != '\n';
    return true;
  }
  if (!std::exchange(line_is_open_, false)) return false;
  text_[end_++] = '\n';
  return true;
}

size_t TextBuffer::read_utf16(std::span<char> into) {
  std::array<char, 16 * kKiB> units{};
  const size_t low = encoding_ == Encoding::kUtf16Little ? 0 : 1;
  char* out = into.data();
  while (out == into.data()) {
    size_t count = bytes_.read(units);
    if (count == 0) break;
    if (count % 2 != 0 && bytes_.read({&units[count++], 1}) == 0)
      throw Malformed("the UTF-16 text ends in the middle of a character");
    for (size_t i = 0; i < count; i += 2) {
      const char32_t unit = static_cast<uint8_t>(units[i + low]) | static_cast<uint8_t>(units[i + 1 - low])
                                                                       << 8;
      const char32_t high = std::exchange(high_surrogate_, 0);
      if ((unit & 0xfc00) == 0xd800) {
        high_surrogate_ = unit;
      } else if ((unit & 0xfc00) == 0xdc00 && high != 0) {
        out = put_utf8(0x10000 + ((high & 0x3ff) << 10 | (unit & 0x3ff)), out);
      } else {
        out = put_utf8(unit, out);
      }
    }
  }
  return out - into.data();
}

size_t TextBuffer::unify_line_ends(std::span<char> text) {
  if (!after_carriage_return_ && std::memchr(text.data(), '\r', text.size()) == nullptr) return text.size();
  size_t kept = 0;
  bool after_return = after_carriage_return_;
  for (const char byte : text) {
    text[kept] = byte == '\r' ? '\n' : byte;
    kept += byte != '\n' || !after_return;
    after_return = byte == '\r';
  }
  after_carriage_return_ = after_return;
  return kept;
}

}  // namespace shrew
