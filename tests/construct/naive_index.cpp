#include "construct/naive_index.hpp"

#include <gtest/gtest.h>

#include <algorithm>

#include "construct/naive_seeds.hpp"
#include "support/temp_dir.hpp"

namespace shrew::test {
namespace {

constexpr Position kNoPosition = UINT64_MAX;

bool is_base(char letter) { return base_of(letter) < kBaseCount; }

/// The files of an index, each checked against the manifest.
class Decoded {
 public:
  explicit Decoded(const std::filesystem::path& index) : manifest_(Manifest::read(index)) {
    for (size_t which = 0; which < kIndexFileCount; ++which) {
      SCOPED_TRACE(kIndexFileNames[which]);
      const PagedFileInfo& info = manifest_.files[which];
      const std::string file = read_file(index / kIndexFileNames[which]);
      EXPECT_EQ(file.size(), info.file_bytes());
      const auto bytes = std::as_bytes(std::span(file));
      std::vector<uint32_t> table;
      for (uint64_t page = 0; page < info.pages(); ++page)
        table.push_back(page_checksum(&bytes[page * kPageBytes]));
      const auto stored = bytes.subspan(info.pages() * kPageBytes);
      EXPECT_TRUE(std::ranges::equal(stored, std::as_bytes(std::span(table))));
      EXPECT_EQ(checksum(stored), info.table_checksum);
      EXPECT_GE(file.find_first_not_of('\0', info.data_bytes), info.pages() * kPageBytes);
      data_[which] = file.substr(0, info.data_bytes);
    }
  }

  [[nodiscard]] const IndexShape& shape() const { return manifest_.shape; }
  [[nodiscard]] const std::string& data(IndexFile which) const { return data_[static_cast<size_t>(which)]; }
  template <class T>
  [[nodiscard]] T element(IndexFile which, uint64_t index) const {
    T value{};
    std::memcpy(&value, &data(which).at((index + 1) * sizeof(T) - 1) + 1 - sizeof(T), sizeof(T));
    return value;
  }
  [[nodiscard]] uint64_t packed(IndexFile which, uint64_t index, unsigned width) const {
    return read_packed(reinterpret_cast<const std::byte*>(data(which).data()), index * width, width);
  }

 private:
  Manifest manifest_;
  std::array<std::string, kIndexFileCount> data_;
};

struct Suffix {
  std::string_view bases;
  char before;  ///< '$' for a whole piece.
  Position position;
};

/// The rows of one direction. `axis` must be reversed already for the reverse one.
std::vector<Suffix> sort_suffixes(std::string_view axis, Direction direction) {
  std::vector<std::string_view> pieces;
  for (size_t begin = 0, end = 0; begin < axis.size(); begin = end + 1) {
    end = std::min(axis.find_first_not_of("ACGT", begin), axis.size());
    if (end > begin) pieces.push_back(axis.substr(begin, end - begin));
  }
  if (direction == Direction::kReverse) std::ranges::reverse(pieces);
  std::vector<Suffix> rows;
  for (const std::string_view piece : pieces) {
    for (size_t at = 0; at <= piece.size(); ++at) {
      const Position along = piece.data() + at - axis.data();
      const Position position = direction == Direction::kForward ? along : axis.size() - 1 - along;
      rows.push_back(
          {piece.substr(at), at == 0 ? '$' : piece[at - 1], at == piece.size() ? kNoPosition : position});
    }
  }
  std::ranges::stable_sort(rows, {}, &Suffix::bases);
  return rows;
}

void expect_direction(const Decoded& index, Direction direction, const std::vector<Suffix>& rows) {
  SCOPED_TRACE(direction == Direction::kForward ? "forward" : "reverse");
  const IndexShape& shape = index.shape();
  const auto own = [&](IndexFile forward_file) { return file_of(direction, forward_file); };
  const uint64_t step = shape.sampling_step(direction);
  ASSERT_EQ(shape.rows(), rows.size());
  std::array<uint64_t, kCounters> totals{};
  std::vector<Row> isa(shape.isa_samples());
  uint64_t separators = 0;
  for (Row first = 0; first <= rows.size(); first += kLineRows) {
    const auto line = index.element<RankLine>(own(IndexFile::kForwardBwt), first / kLineRows);
    const auto superblock =
        index.element<Superblock>(own(IndexFile::kForwardSuperblocks), first / kSuperblockRows);
    for (unsigned which = 0; which < kCounters; ++which)
      ASSERT_EQ(superblock.counters[which] + line.counter(which), totals[which]) << "row " << first;
    const uint64_t separators_before = separators;
    for (Row row = first; row < first + kLineRows; ++row) {
      const auto bit = [&](const std::array<uint64_t, 2>& plane) {
        return plane[row / 64 % 2] >> row % 64 & 1;
      };
      const Suffix suffix = row < rows.size() ? rows[row] : Suffix{"", '\0', kNoPosition};
      const bool sampled = suffix.position != kNoPosition && suffix.position % step == 0;
      ASSERT_EQ(2 * bit(line.high) + bit(line.low), base_of(suffix.before) % kBaseCount) << "row " << row;
      ASSERT_EQ(bit(line.sampled) != 0, sampled) << "row " << row;
      if (is_base(suffix.before)) ++totals[base_of(suffix.before)];
      if (suffix.before == '$') {
        const auto stored = index.element<SeparatorRow>(own(IndexFile::kForwardSeparators), separators++);
        ASSERT_EQ(uint64_t{stored.position}, suffix.position);
        ASSERT_EQ(first + stored.row_in_line, row);
      }
      if (!sampled) continue;
      ASSERT_EQ(step * index.packed(own(IndexFile::kForwardSa), totals[kSampleCounter]++,
                                    shape.sa_width(direction)),
                suffix.position);
      if (suffix.position % kIsaStep == 0) isa[suffix.position / kIsaStep] = row;
    }
    ASSERT_EQ(line.separators, separators - separators_before);
  }
  EXPECT_EQ(shape.pieces, separators);
  EXPECT_TRUE(std::ranges::equal(shape.base_counts, std::span(totals).first(kBaseCount)));
  EXPECT_EQ(shape.sampled_rows[static_cast<size_t>(direction)], totals[kSampleCounter]);
  for (uint64_t sample = 0; sample < isa.size(); ++sample)
    ASSERT_EQ(index.packed(own(IndexFile::kForwardIsa), sample, shape.isa_width()), isa[sample]);
}

std::string letters_of(uint64_t kmer, unsigned length) {
  std::string letters;
  while (length-- > 0) letters += letter_of(kmer >> 2 * length & 3);
  return letters;
}

/// The first row and the count, or zeros.
std::pair<Row, uint64_t> interval_of(const std::vector<Suffix>& rows, std::string_view kmer) {
  const auto prefix = [&](const Suffix& row) { return row.bases.substr(0, kmer.size()); };
  const auto begin = std::ranges::lower_bound(rows, kmer, {}, prefix);
  const auto end = std::ranges::upper_bound(rows, kmer, {}, prefix);
  return {begin == end ? 0 : begin - rows.begin(), end - begin};
}

void expect_kmers(const Decoded& index, const std::vector<Suffix>& forward,
                  const std::vector<Suffix>& reverse) {
  for (uint64_t kmer = 0; kmer >> 2 * index.shape().kmer_length == 0; ++kmer) {
    const auto entry = index.element<KmerEntry>(IndexFile::kKmers, kmer);
    ASSERT_EQ(std::pair(Row{entry.first}, uint64_t{entry.count}),
              interval_of(forward, letters_of(kmer, index.shape().kmer_length)));
  }
  for (uint64_t kmer = 0; kmer >> 2 * index.shape().start_kmer_length == 0; ++kmer) {
    const auto entry = index.element<StartKmerEntry>(IndexFile::kStartKmers, kmer);
    std::string letters = letters_of(kmer, index.shape().start_kmer_length);
    ASSERT_EQ(std::pair(entry.forward_first, entry.count), interval_of(forward, letters));
    std::ranges::reverse(letters);
    ASSERT_EQ(std::pair(entry.reverse_first, entry.count), interval_of(reverse, letters));
  }
}

void expect_reference(const Decoded& index, const Sequences& contigs, const std::string& axis) {
  ASSERT_EQ(index.shape().contigs, contigs.size());
  ASSERT_EQ(index.shape().positions, axis.size());
  std::string_view lines = index.data(IndexFile::kContigs);
  for (const NamedSequence& contig : contigs) {
    const std::string start = contig.name + '\t' + std::to_string(contig.letters.size()) + '\t';
    ASSERT_TRUE(lines.starts_with(start));
    lines.remove_prefix(start.size() + 33);
  }
  EXPECT_TRUE(lines.empty());

  uint64_t runs = 0;
  for (Position at = 0; at < axis.size(); ++at) {
    const auto byte = static_cast<uint8_t>(index.data(IndexFile::kText)[at / 4]);
    ASSERT_EQ(byte >> at % 4 * 2 & 3, base_of(axis[at]) % kBaseCount) << "position " << at;
    if (is_base(axis[at]) || axis[at] == '|' || (at > 0 && axis[at - 1] == axis[at])) continue;
    const auto run = index.element<AmbiguousRun>(IndexFile::kAmbiguousRuns, runs++);
    ASSERT_EQ(run.begin, at);
    ASSERT_EQ(run.end(), axis.find_first_not_of(axis[at], at));
    ASSERT_EQ(static_cast<char>(run.letter), axis[at]);
  }
  EXPECT_EQ(index.data(IndexFile::kAmbiguousRuns).size(), runs * sizeof(AmbiguousRun));
}

}  // namespace

void expect_naive_index(const std::filesystem::path& index, const Sequences& contigs) {
  const Decoded decoded(index);
  std::string axis;
  for (const NamedSequence& contig : contigs) axis += contig.letters + '|';
  const std::string reversed_axis(axis.rbegin(), axis.rend());
  const std::vector<Suffix> forward = sort_suffixes(axis, Direction::kForward);
  const std::vector<Suffix> reverse = sort_suffixes(reversed_axis, Direction::kReverse);
  expect_reference(decoded, contigs, axis);
  expect_direction(decoded, Direction::kForward, forward);
  expect_direction(decoded, Direction::kReverse, reverse);
  expect_kmers(decoded, forward, reverse);
  expect_naive_seeds(index, contigs);
}

}  // namespace shrew::test
