// Positions beyond 31 and 32 bits. tests/system/long_contig_test.sh maps to a real contig of that length.

#include <htslib/sam.h>

#include <random>

#include "fixture/io.hpp"
#include "output/alignment_writer.hpp"

namespace shrew::test {
namespace {

class LongContig : public IoTest {
 protected:
  LongContig() {
    header_.contig_count = 2;
    header_.contig = [this](size_t number) { return HeaderContig{number == 0 ? "z" : "a", length_, {}}; };
  }

  /// Writes pairs all over both contigs, and returns their name, contig, POS, PNEXT and TLEN.
  std::string write_pairs(std::string_view name, int pairs) {
    constexpr std::array<uint32_t, 1> kCigar = {bam_cigar_gen(100, BAM_CMATCH)};
    const std::string letters = random_letters(100);
    AlignmentWriter writer(dir_ / name, header_, {.memory = 0, .threads = 1, .scratch_dir = dir_.path()});
    std::mt19937_64 random(1);
    std::string columns;
    for (int pair = 0; pair < pairs; ++pair) {
      const std::string read = std::to_string(pair);
      std::array<int64_t, 2> places{};
      for (int64_t& place : places)  // Near a power of two.
        place = (int64_t{1} << (29 + random() % 8)) - 50 + random() % 100;
      std::string encoded;
      for (const int mate : {0, 1}) {
        const int64_t distance = places[1 - mate] - places[mate];
        writer.encode({.name = read,
                       .flag = static_cast<uint16_t>(BAM_FPAIRED | BAM_FREAD1 << mate),
                       .contig = pair % 2,
                       .position = places[mate],
                       .cigar = kCigar,
                       .mate_contig = pair % 2,
                       .mate_position = places[1 - mate],
                       .template_length = distance,
                       .letters = letters},
                      encoded);
        columns += fmt::format("{}\t{}\t{}\t{}\t{}\n", read, "za"[pair % 2], places[mate] + 1,
                               places[1 - mate] + 1, distance);
      }
      writer.write(encoded);
    }
    writer.finish();
    return columns;
  }

  HeaderOptions header_;
  uint64_t length_ = uint64_t{1} << 37;
};

TEST_F(LongContig, SamKeepsEveryPosition) {
  const std::string expected = write_pairs("out.sam", 100);
  EXPECT_EQ(shell("samtools view out.sam | cut -f 1,3,4,8,9"), expected);
}

TEST_F(LongContig, SamIsSortedInMemoryAndThroughScratch) {
  header_.sorted = true;
  for (const int pairs : {100, 20'000}) {
    dir_.write("expected", write_pairs("out.sam", pairs));
    EXPECT_TRUE(shell("samtools view out.sam | cut -f 1,3,4,8,9") ==
                shell("sort -s -k 2,2r -k 3,3n expected"))
        << pairs;
  }
}

TEST_F(LongContig, BamAndCramAreRefusedBeforeAnythingIsWritten) {
  length_ = uint64_t{1} << 31;
  for (const char* name : {"out.bam", "out.cram"})
    EXPECT_THAT(refusal_of([&] { write_pairs(name, 0); }), testing::HasSubstr("write SAM"));
  EXPECT_THAT(files(), testing::IsEmpty());
  --length_;
  write_pairs("out.bam", 0);
  EXPECT_THAT(shell("samtools view -H out.bam"), testing::HasSubstr("LN:2147483647"));
}

}  // namespace
}  // namespace shrew::test
