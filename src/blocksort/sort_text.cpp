#include "blocksort/sort_text.hpp"

#include <algorithm>

#include "sweep/bit_writer.hpp"

namespace shrew {
namespace {

/// The lowest `count` bases of a word in the opposite order.
uint64_t reverse_bases(uint64_t bases, unsigned count) {
  constexpr uint64_t kLowNibbles = 0x0f0f0f0f0f0f0f0f;
  constexpr uint64_t kLowPairs = 0x3333333333333333;
  bases = __builtin_bswap64(bases);
  bases = (bases >> 4 & kLowNibbles) | (bases & kLowNibbles) << 4;
  bases = (bases >> 2 & kLowPairs) | (bases & kLowPairs) << 2;
  return bases >> (64 - 2 * count);
}

}  // namespace

SortText::SortText(const File& packed_text, const PieceTable& pieces, Direction direction,
                   const ScratchSpace& scratch)
    : pieces_(pieces), direction_(direction), size_(PieceCursor(pieces)[pieces.count - 1].separator() + 1) {
  write_bases(packed_text, scratch);
  write_separators(scratch);
}

void SortText::write_bases(const File& packed_text, const ScratchSpace& scratch) {
  constexpr uint64_t kBasesPerRead = 4 * (FileCursor::kBufferBytes - 16);
  const bool forward = direction_ == Direction::kForward;
  PieceCursor pieces(pieces_);
  FileCursor text(packed_text);
  PagedWriter out(scratch.create());
  BitWriter bits(out);
  for (uint64_t index = 0; index < pieces_.count; ++index) {
    const Piece piece = pieces[index];
    for (uint64_t done = 0; done < piece.length; done += kBasesPerRead) {
      const uint64_t length = std::min(piece.length - done, kBasesPerRead);
      const Position first = piece.position + (forward ? done : piece.length - done - length);
      const std::byte* const bytes = text.at(first / 4, length / 4 + 1 + sizeof(uint64_t));
      for (uint64_t at = 0; at < length; at += SymbolWord::kSymbols) {
        const unsigned count = std::min<uint64_t>(length - at, SymbolWord::kSymbols);
        const uint64_t bases =
            read_packed(bytes, 2 * (first % 4 + (forward ? at : length - at - count)), 2 * count);
        bits.put(forward ? bases : reverse_bases(bases, count), 2 * count);
      }
    }
    bits.put(0, 2);
  }
  bits.finish();
  bases_ = out.release();
}

void SortText::write_separators(const ScratchSpace& scratch) {
  constexpr uint64_t kPageBits = 8 * kPageBytes;
  separators_ = scratch.create();
  PieceCursor pieces(pieces_);
  const MemoryMap page(kPageBytes);
  for (uint64_t index = 0; index < pieces_.count;) {
    const Offset first = round_down(pieces[index].separator(), kPageBits);
    std::ranges::fill(page.bytes(), std::byte{0});
    for (uint64_t bit = 0; index < pieces_.count && (bit = pieces[index].separator() - first) < kPageBits;
         ++index)
      page.data()[bit / 8] |= std::byte{1} << bit % 8;
    separators_.write(first / 8, page.bytes());
  }
}

void TextWindow::load_before(Offset offset, Offset floor) {
  // Comparisons of suffixes look ahead from where a backward reader stands.
  constexpr uint64_t kLookAhead = 2 * kPageBytes;
  const Offset begin = offset - std::min(offset - floor, symbols_);
  bases_.load(begin / 4, (offset - begin + kLookAhead) / 4);
  separators_.load(begin / 8, (offset - begin + kLookAhead) / 8);
}

}  // namespace shrew
