#pragma once

#include <bit>
#include <cstring>

#include "core/bases.hpp"

namespace shrew {

/// Calls `visit(offset)` for each of the first `count` offsets at which the two differ.
template <class Visit>
void for_each_mismatch(const Base* read, const Base* text, uint32_t count, Visit visit) {
  uint32_t at = 0;
  for (uint64_t read_word = 0, text_word = 0; at + 8 <= count; at += 8) {
    std::memcpy(&read_word, read + at, 8);
    std::memcpy(&text_word, text + at, 8);
    // Codes are below 8, so adding 7 carries into bit 3 of just the bytes that differ.
    for (uint64_t left = ((read_word ^ text_word) + 0x0707070707070707) & 0x0808080808080808; left != 0;
         left &= left - 1)
      visit(at + std::countr_zero(left) / 8);
  }
  for (; at < count; ++at)
    if (read[at] != text[at]) visit(at);
}

}  // namespace shrew
