// Compares each way of mapping with its file in tests/data/records. The file has the first records in full,
// and ends its header with a checksum of all records, so that it is small and still notices a rare change.

#include <fmt/format.h>

#include <cstdlib>
#include <fstream>

#include "records/sample_fixture.hpp"
#include "support/bisulfite.hpp"
#include "support/old_index.hpp"

namespace shrew::test {
namespace {

constexpr size_t kRecordsInFull = 150;
constexpr std::string_view kHowToRepin =
    "If the records are meant to change, run tools/pin-records.sh and commit the result. See "
    "docs/contributing.md.";

constexpr Library kUsualLibrary = {.pairs = 1500};
constexpr Library kShortLibrary = {.pairs = 600, .shortest_read = 30, .longest_read = 70, .most_edits = 4};

/// Records come before the header, since they say more about a change than the checksum does.
std::vector<std::string> lines_to_compare(const std::string& sam) {
  std::vector<std::string> lines = split(sam, '\n');
  std::stable_partition(lines.begin(), lines.end(),
                        [](const std::string& line) { return !line.starts_with('@'); });
  lines.emplace_back("(the end of the file)");
  return lines;
}

class PinnedRecords : public SampleTest {
 protected:
  void write_odd_sample(const Sequences& source, const Library& library) {
    std::vector<SampledPair> pairs = sample_pairs(draws, source, library);
    add_oddities(draws, pairs);
    write_sample(pairs);
  }

  /// `command` writes SAM to standard output.
  void expect_pinned(const std::string& name, const std::string& command) const {
    const std::string now = output_of(fmt::format(R"sh({} > out.sam
        grep -v '^@' out.sam > records
        grep '^@' out.sam | grep -v '^@PG'
        printf '@CO\tcksum of all %d records: %s\n' $(wc -l < records) $(cksum < records | cut -d ' ' -f 1)
        head -n {} records)sh",
                                                  command, kRecordsInFull));
    if (const char* const new_pins = std::getenv("SHREW_NEW_PINS")) {
      ASSERT_TRUE((std::ofstream(std::filesystem::path(new_pins) / name) << now).flush()) << new_pins;
      GTEST_SKIP() << "wrote " << name;
    }
    const std::filesystem::path pin = std::filesystem::path(SHREW_TEST_DATA) / "records" / name;
    ASSERT_TRUE(std::filesystem::exists(pin)) << kHowToRepin;
    const std::vector<std::string> expected = lines_to_compare(read_file(pin));
    const std::vector<std::string> actual = lines_to_compare(now);
    const auto [pinned, written] = std::ranges::mismatch(expected, actual);
    if (pinned != expected.end())
      FAIL() << fmt::format("`{}` no longer writes {}. The first difference is\npinned: {}\nnow:    {}\n{}",
                            command, pin.string(), *pinned, *written, kHowToRepin);
  }
};

TEST_F(PinnedRecords, MapPairs) {
  write_odd_sample(contigs, kUsualLibrary);
  expect_pinned("map-pairs.sam", "shrew map ref.fa 1.fq 2.fq");
}

TEST_F(PinnedRecords, MapWithoutASeedTable) {
  write_odd_sample(contigs, kUsualLibrary);
  (void)output_of("shrew index ref.fa");
  drop_seed_table(dir / "ref.fa.shrew");
  expect_pinned("map-format-1.sam", "shrew map ref.fa 1.fq 2.fq");
}

TEST_F(PinnedRecords, MapFast) {
  write_odd_sample(contigs, kUsualLibrary);
  expect_pinned("map-fast.sam", "shrew map --fast ref.fa 1.fq 2.fq");
}

TEST_F(PinnedRecords, MapSingleReads) {
  write_odd_sample(contigs, {.pairs = 2000, .shortest_read = 36, .longest_read = 250});
  expect_pinned("map-single.sam", "shrew map ref.fa 1.fq");
}

TEST_F(PinnedRecords, MapLongReads) {
  const std::string& source = contigs[0].letters;
  Sequences reads;
  for (size_t number = 0; number < 150; ++number) {
    const size_t length = 900 + 40 * number;
    const std::string letters = source.substr(number * (source.size() - 8000) / 150, length);
    reads.push_back(
        {std::to_string(number),
         mutated(draws, std::string(letters).erase(length / 2, number % 7 * 10), number % 10 * length / 70)});
  }
  dir.write("long.fq", fastq_text(reads));
  // The checksum of each line stands for its long fields.
  expect_pinned("map-long.sam", R"sh(shrew map ref.fa long.fq | grep -v ^@ |
      while read -r line; do printf '%s\t%s\n' "$(cut -f 1-5 <<< "$line")" "$(cksum <<< "$line")"; done |
      cat <(echo @CO) -)sh");
}

TEST_F(PinnedRecords, MapConvertedReads) {
  std::vector<SampledPair> pairs = sample_pairs(draws, contigs, kUsualLibrary);
  add_oddities(draws, pairs);
  for (SampledPair& pair : pairs) {
    pair[0].letters = treated(draws, pair[0].letters);
    pair[1].letters = reverse_complement(treated(draws, reverse_complement(pair[1].letters)));
  }
  write_sample(pairs);
  expect_pinned("map-meth.sam", "shrew map --meth ref.fa 1.fq 2.fq");
}

TEST_F(PinnedRecords, MapWithAltContigs) {
  write_odd_sample(add_alt_contigs(3, 20'000), {.pairs = 500});
  expect_pinned("map-alt.sam", "shrew map ref.fa 1.fq 2.fq");
}

TEST_F(PinnedRecords, MemThroughTheLink) {
  write_odd_sample(contigs, {.pairs = 800, .shortest_read = 125, .longest_read = 125});
  expect_pinned(
      "mem.sam",
      R"sh("$(dirname "$(command -v shrew)")/libexec/shrew/bwa" mem -K 100000000 -Y -5 -B 3 -O 5,7 )sh"
      R"sh(-L 4,6 -T 35 -h 3 -R '@RG\tID:a\tSM:s' ref.fa 1.fq 2.fq)sh");
}

TEST_F(PinnedRecords, AlnPairs) {
  write_odd_sample(contigs, kShortLibrary);
  expect_pinned("aln-pairs.sam", "shrew aln ref.fa 1.fq 2.fq");
}

TEST_F(PinnedRecords, AlnAncientReads) {
  write_odd_sample(contigs, kShortLibrary);
  expect_pinned("aln-ancient.sam", "shrew aln -n 0.01 -o 2 -l 1024 ref.fa 1.fq");
}

TEST_F(PinnedRecords, AllHits) {
  write_odd_sample(contigs, {.pairs = 600, .most_edits = 4});
  expect_pinned("all.sam", "shrew map --all -e 3 ref.fa 1.fq");
}

// With --rest, no other mapper has a say.
TEST_F(PinnedRecords, Filter) {
  write_odd_sample(contigs, {.pairs = 1500, .most_edits = 4});
  expect_pinned("filter.sam", "shrew filter --rest rest ref.fa 1.fq 2.fq");
}

TEST_F(PinnedRecords, FilterEndToEnd) {
  write_odd_sample(contigs, {.pairs = 1500, .most_edits = 4});
  expect_pinned("filter-end-to-end.sam", "shrew filter --end-to-end --rest rest ref.fa 1.fq 2.fq");
}

}  // namespace
}  // namespace shrew::test
