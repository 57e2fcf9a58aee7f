// Makes the k-mer tables by counting in the packed text. Invariant: a k-mer's first row is the number of
// suffixes that sort below it, including those that a separator ends before their k-th base.

#include "construct/kmer_tables.hpp"

#include <algorithm>

#include "core/cpu.hpp"
#include "os/mapped_array.hpp"

namespace shrew {
namespace {

/// Bases as a number in base 4, the first highest.
using Kmer = uint32_t;

constexpr uint64_t kBatch = 4096;
/// A scan's buffers.
constexpr uint64_t kCursorBytes = 2 * FileCursor::kBufferBytes;
/// The counters of the start k-mers, and a writer.
constexpr uint64_t kStartTableBytes = 2 * kMiB;

Kmer reversed(Kmer kmer, unsigned length) {
  Kmer result = 0;
  for (unsigned i = 0; i < length; ++i, kmer >>= 2) result = result << 2 | (kmer & 3);
  return result;
}

/// Calls `on_kmers` with every k-mer of the text, in batches. A suffix that ends before it has k bases sorts
/// just below itself padded with As, and `on_short` gets that k-mer, for each Direction.
template <class OnKmers, class OnShort>
void scan_kmers(const File& packed_text, const PieceTable& table, unsigned k, OnKmers on_kmers,
                OnShort on_short) {
  const Kmer mask = low_bits(2 * k);
  PieceCursor pieces(table);
  FileCursor text(packed_text);
  std::array<Kmer, kBatch> kmers;
  for (uint64_t index = 0; index < table.count; ++index) {
    const Piece piece = pieces[index];
    const unsigned shorts = std::min<uint64_t>(piece.length, k - 1);
    uint64_t rolling = 0;
    for (uint64_t done = 0; done < piece.length; done += kBatch) {
      const Position first = piece.position + done;
      const uint64_t count = std::min(piece.length - done, kBatch);
      const std::byte* const bytes = text.at(first / 4, count / 4 + 1 + sizeof(uint64_t));
      for (uint64_t at = 0; at < count;) {
        uint64_t bases = read_packed(bytes, 2 * (first % 4 + at), 56);
        for (const uint64_t end = std::min(at + 28, count); at < end; ++at, bases >>= 2) {
          rolling = rolling << 2 | (bases & 3);
          kmers[at] = rolling & mask;
        }
      }
      const unsigned incomplete = done == 0 ? shorts : 0;
      for (unsigned at = 0; at < incomplete; ++at) on_short(Direction::kReverse, reversed(kmers[at], k));
      on_kmers(std::span(kmers).first(count).subspan(incomplete));
    }
    for (unsigned length = 1; length <= shorts; ++length)
      on_short(Direction::kForward, static_cast<Kmer>(rolling << 2 * (k - length) & mask));
  }
}

PagedFileInfo write_start_kmers(const File& packed_text, const PieceTable& pieces, const IndexFiles& files,
                                unsigned k) {
  const Kmer size = Kmer{1} << 2 * k;
  const MappedArray<uint64_t> counts(size);
  // By Direction: the short suffixes just below each k-mer, and then its first row.
  const MappedArray<std::array<Row, 2>> rows(size);
  scan_kmers(
      packed_text, pieces, k,
      [&](std::span<const Kmer> kmers) {
        for (const Kmer kmer : kmers) ++counts[kmer];
      },
      [&](Direction direction, Kmer kmer) { ++rows[kmer][static_cast<size_t>(direction)]; });
  std::array<Row, 2> next = {pieces.count, pieces.count};
  for (Kmer kmer = 0; kmer < size; ++kmer) {
    rows[kmer] = {rows[kmer][0] + next[0], rows[kmer][1] + next[1]};
    next = {rows[kmer][0] + counts[kmer], rows[kmer][1] + counts[reversed(kmer, k)]};
  }
  PagedWriter out = files.create(IndexFile::kStartKmers);
  for (Kmer kmer = 0; kmer < size; ++kmer)
    out.put(counts[kmer] == 0 ? StartKmerEntry{}
                              : StartKmerEntry{rows[kmer][0], rows[reversed(kmer, k)][1], counts[kmer]});
  return out.commit();
}

/// Counts the k-mers from `first` on. Each entry gets its count, and for now, in place of its first row, the
/// rows from there to the next k-mer's. Returns the rows of the short suffixes below every k-mer.
uint64_t count_slice(const File& packed_text, const PieceTable& pieces, unsigned k, Kmer first,
                     std::span<KmerEntry> entries) {
  constexpr size_t kPrefetchDistance = 32;
  std::array<Kmer, kBatch + kPrefetchDistance> selected{};
  uint64_t below_all = 0;
  const auto on_kmers = [&](std::span<const Kmer> kmers) {
    size_t count = 0;
    for (const Kmer kmer : kmers) {
      selected[count] = kmer - first;
      count += kmer - first < entries.size() ? 1 : 0;
    }
    selected[count] = 0;
    for (size_t i = 0; i < count; ++i) {
      __builtin_prefetch(&entries[selected[std::min(i + kPrefetchDistance, count)]], 1);
      KmerEntry& entry = entries[selected[i]];
      entry = {entry.first + uint64_t{1}, std::min<uint64_t>(entry.count + 1, KmerEntry::kSaturated)};
    }
  };
  scan_kmers(packed_text, pieces, k, on_kmers, [&](Direction direction, Kmer kmer) {
    if (direction == Direction::kReverse) return;
    if (kmer == 0) ++below_all;
    if (kmer - 1 - first < entries.size()) ++entries[kmer - 1 - first].first;
  });
  return below_all;
}

}  // namespace

uint64_t least_kmer_bytes(unsigned threads) { return kStartTableBytes + threads * kCursorBytes + 2 * kMiB; }

void write_kmer_tables(const PieceTable& pieces, const IndexFiles& files, Manifest& manifest, uint64_t memory,
                       const Workers& workers, Progress& progress) {
  const IndexShape& shape = manifest.shape;
  const File packed_text = files.open(IndexFile::kText);
  const uint64_t size = uint64_t{1} << 2 * shape.kmer_length;
  const uint64_t spare = memory - kStartTableBytes - workers.threads() * kCursorBytes;
  const uint64_t passes = divide_up(size, spare / sizeof(KmerEntry));
  const uint64_t per_pass = divide_up(size, passes);
  PagedWriter out = files.create(IndexFile::kKmers);
  Row next_row = 0;
  for (uint64_t first = 0; first < size; first += per_pass) {
    // Every thread reads the whole text and counts its own slice of the table. The start k-mers go along.
    const MappedArray<KmerEntry> entries(std::min(per_pass, size - first));
    const uint64_t per_slice = divide_up(entries.size(), workers.threads());
    const uint64_t slices = divide_up(entries.size(), per_slice);
    workers.for_each(slices + (first == 0 ? 1 : 0), [&](ThreadId, size_t slice) {
      run_for_this_cpu([&] {
        if (slice == slices) {
          manifest[IndexFile::kStartKmers] =
              write_start_kmers(packed_text, pieces, files, shape.start_kmer_length);
          return;
        }
        const uint64_t begin = slice * per_slice;
        const uint64_t below_all =
            count_slice(packed_text, pieces, shape.kmer_length, first + begin,
                        entries.first(std::min<uint64_t>(begin + per_slice, entries.size())).subspan(begin));
        if (first + begin == 0) next_row = shape.pieces + below_all;
      });
    });
    for (const KmerEntry entry : entries) {
      out.put(KmerEntry{entry.count == 0 ? 0 : next_row, entry.count});
      next_row += entry.first;
    }
    progress.advance(kKmerCost * shape.rows() / passes);
  }
  manifest[IndexFile::kKmers] = out.commit();
}

}  // namespace shrew
