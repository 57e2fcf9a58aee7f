#include "runs_build/symbol_stream.hpp"

#include "core/error.hpp"
#include "core/hash.hpp"
#include "input/fasta_reader.hpp"
#include "sweep/bit_writer.hpp"

namespace shrew {

SymbolStream::SymbolStream(std::span<const std::filesystem::path> references, SequenceListWriter& list,
                           const ScratchSpace& scratch, Progress& progress) {
  PagedWriter symbols(scratch.create());
  PagedWriter lengths(scratch.create());
  BitWriter nibbles(symbols);
  for (const std::filesystem::path& path : references) {
    FastaReader reader(path);
    while (const std::optional<std::string> name = reader.next_contig()) {
      uint64_t length = 0;
      uint64_t digest = checksum(std::as_bytes(std::span(*name)));
      for (std::string_view letters; !(letters = reader.next_letters()).empty(); length += letters.size()) {
        for (const char letter : letters) {
          const Symbol symbol = symbol_of(base_of(letter));
          nibbles.put(symbol, 4);
          digest = scramble(digest + symbol);
        }
        if ((length + letters.size()) / kMiB > length / kMiB) progress.advance(0);
      }
      list.add(*name, length);
      lengths.put(length);
      size_ += 2 * (length + 1);
      strings_ += 2;
      digest_ = scramble(digest_) ^ digest;
    }
  }
  if (size_ == 0) throw Error("{} has no sequence to index", references.back().string());
  nibbles.finish();
  symbols_ = symbols.release();
  lengths_ = lengths.release();
}

void SymbolStream::read(uint64_t first, std::span<Symbol> into) {
  constexpr uint64_t kMostAtOnce = FileCursor::kBufferBytes;
  FileCursor lengths(lengths_);
  FileCursor symbols(symbols_);
  Place place = place_;
  for (uint64_t done = 0; done < into.size();) {
    const auto length = lengths.get<uint64_t>(place.sequence);
    const uint64_t in_sequence = first + done - 2 * (place.bases_before + place.sequence);
    if (in_sequence >= 2 * (length + 1)) {
      place = {place.sequence + 1, place.bases_before + length};
      if (done == 0) place_ = place;
      continue;
    }
    const uint64_t in_string = in_sequence % (length + 1);
    if (in_string == 0) {
      into[done++] = kSentinel;
      continue;
    }
    // The sequence backward, and then its reverse complement backward, which is its complement.
    const bool is_complement = in_sequence > length;
    const uint64_t count = std::min({length + 1 - in_string, into.size() - done, kMostAtOnce});
    const uint64_t from =
        place.bases_before + (is_complement ? in_string - 1 : length + 1 - in_string - count);
    const std::byte* const bytes = symbols.at(from / 2, count / 2 + 1);
    for (uint64_t i = 0; i < count; ++i) {
      const uint64_t nibble = from % 2 + i;
      const Symbol symbol = static_cast<unsigned>(bytes[nibble / 2]) >> nibble % 2 * 4 & 15;
      into[done + (is_complement ? i : count - 1 - i)] = is_complement ? complement_symbol(symbol) : symbol;
    }
    done += count;
  }
}

}  // namespace shrew
