#include <random>

#include "fixture/io.hpp"
#include "sam/bam_layout.hpp"
#include "stream/byte_reader.hpp"
#include "support/sam.hpp"

namespace shrew::test {
namespace {

using testing::ElementsAre, testing::HasSubstr;

std::string unaligned(std::string_view name, int flag, std::string_view rest = "AC\tII") {
  return fmt::format("{}\t{}\t*\t0\t0\t*\t*\t0\t0\t{}\n", name, flag, rest);
}

/// Runs for "bam" and for "cram".
class BinaryReads : public IoTest, public testing::WithParamInterface<const char*> {
 protected:
  std::string converted(const std::string& sam) {
    dir_.write("in.sam", "@HD\tVN:1.6\n" + sam);
    return shell(fmt::format("samtools view --no-PG -O {},no_ref=1 in.sam", GetParam()));
  }
};

INSTANTIATE_TEST_SUITE_P(Formats, BinaryReads, testing::Values("bam", "cram"));

TEST_P(BinaryReads, PairsByFlagsAndKeepsTagsAndReadGroups) {
  const std::string group = "@RG\tID:g\tSM:s\n";
  EXPECT_THAT(reads_in(converted("@CO\t@RG\n" + group + unaligned("a", 77, "ACG\tABC\txb:B:C,1,2\tRG:Z:g") +
                                 unaligned("a", 141, "*\t*") + unaligned("b", 141 + 512, "TT\t*") +
                                 unaligned("b", 77))),
              ElementsAre("a ACG ABC\txb:B:C,1,2\tRG:Z:g", "a  ", "b AC II", "b TT "));
  ReadSource source({.reads = dir_ / "reads", .keep_titles = true}, *this);
  EXPECT_THAT(split(source.header_lines(), '\n'),
              testing::UnorderedElementsAre("@CO\t@RG", "@RG\tID:g\tSM:s"));
  ReadRecord read, mate;
  ASSERT_TRUE(source.next(read, mate));
  EXPECT_EQ(read.title, "a\txb:B:C,1,2\tRG:Z:g");
  ASSERT_TRUE(source.next(read, mate));
  EXPECT_TRUE(!read.failed_quality_checks && mate.failed_quality_checks);
}

TEST_P(BinaryReads, UndoesAnEarlierAlignment) {
  EXPECT_THAT(reads_in(converted("@SQ\tSN:c\tLN:100\n"
                                 "a\t256\tc\t9\t0\t3M\t*\t0\t0\tAAC\tABC\n"
                                 "a\t16\tc\t1\t60\t3M\t*\t0\t0\tAAC\tABC\tAS:i:3\tBC:Z:T\tXS:i:0\n"
                                 "a\t2048\tc\t9\t0\t1M2H\t*\t0\t0\tA\tA\n")),
              ElementsAre("a GTT CBA\tBC:Z:T"));
}

TEST_P(BinaryReads, TurnsTagsBackWithTheBases) {
  EXPECT_THAT(
      reads_in(converted("@SQ\tSN:c\tLN:100\n"
                         "a\t16\tc\t1\t60\t3M\t*\t0\t0\tAAC\tABC\tOQ:Z:abc\tE2:Z:GGT\tMM:Z:G+o,0;\n")),
      ElementsAre("a GTT CBA\tOQ:Z:cba\tE2:Z:ACC\tMM:Z:G+o,0;"));
}

TEST_P(BinaryReads, KeepsTheHistoryOfBothFiles) {
  const auto file = [&](const char* name, const std::string& lines) {
    return dir_.write(name, converted("@PG\tID:both\n" + lines + unaligned("a", 4)));
  };
  const ReadSource source({.reads = file("1", "@CO\t@PG\tID:two\n"), .mates = file("2", "@PG\tID:two\n")},
                          *this);
  EXPECT_EQ(source.header_lines(), "@PG\tID:both\n@CO\t@PG\tID:two\n@PG\tID:two\n");
}

TEST_P(BinaryReads, RefusesBrokenPairs) {
  EXPECT_THAT(refusal_of_reads(converted(unaligned("a", 77) + unaligned("b", 77))),
              HasSubstr("samtools collate"));
  EXPECT_THAT(refusal_of_reads(converted(unaligned("a", 77) + unaligned("a", 77))), HasSubstr("same mate"));
  EXPECT_THAT(refusal_of_reads(converted(unaligned("a", 4) + unaligned("b", 77))),
              HasSubstr("record 2 ('b'): it has no mate"));
  EXPECT_THAT(refusal_of_reads(converted(unaligned("a", 77) + unaligned("a", 4))),
              HasSubstr("samtools collate"));
}

TEST_P(BinaryReads, RefusesWhatIsTruncatedOrTooLarge) {
  const std::string whole = converted(unaligned("a", 4));
  for (size_t size = 6; size < whole.size(); ++size)
    EXPECT_THAT(refusal_of_reads(whole.substr(0, size)), HasSubstr("truncated")) << size;
  EXPECT_THAT(refusal_of_reads(converted(unaligned("a", 4, random_letters(kMaxReadLength + 1) + "\t*"))),
              HasSubstr("record 1 ('a'): the read is longer than the limit of 250000"));
  EXPECT_THAT(refusal_of_reads(converted(unaligned("a", 4, "A\tI\tCO:Z:" + std::string(kMaxTagBytes, 'x')))),
              HasSubstr("tags exceed the limit"));
  EXPECT_THAT(refusal_of_reads(converted("@RG\tID:" + std::string(kMaxHeaderLinesBytes, 'x') + "\n")),
              HasSubstr("the limit of 1M"));
}

using BinaryInput = IoTest;

TEST_F(BinaryInput, ALargeContainerInCramIsAllowedForOrRefused) {
  std::string sam = "@HD\tVN:1.6\n";
  for (int read = 0; read < 80'000; ++read) sam += unaligned("r", 4);
  dir_.write("in.sam", sam);
  shell(
      "samtools view -O cram,seqs_per_slice=80000 -o large.cram in.sam && head -n 9 in.sam | samtools view "
      "-C -o small.cram && "
      "samtools cat -o growing.cram small.cram large.cram");
  const auto read_all = [&](std::string_view name, uint64_t most_bytes) {
    ReadSource source({.reads = dir_ / name, .most_decoding_bytes = most_bytes}, *this);
    for (ReadRecord read, mate; source.next(read, mate) > 0;) {
    }
    return source.memory_bytes();
  };
  EXPECT_GT(read_all("large.cram", 64 * kMiB), read_all("small.cram", 64 * kMiB));
  EXPECT_THAT(refusal_of([&] { read_all("large.cram", kMiB); }), HasSubstr("record 1: its container takes"));
  EXPECT_THAT(refusal_of([&] { read_all("growing.cram", 64 * kMiB); }),
              HasSubstr("record 9: its container takes"));
  EXPECT_NO_THROW(read_all("growing.cram", 256 * kMiB));
}

TEST_F(BinaryInput, AFullContainerWithoutTagsFitsTheSmallestBudget) {
  std::mt19937 draws(1);
  std::string sam = "@HD\tVN:1.6\n";
  for (int read = 0; read < 10'000; ++read) {
    std::string fields;
    for (int base = 0; base < 490; ++base) fields += "ACGT"[draws() % 4];
    fields += '\t';
    for (int base = 0; base < 490; ++base) fields += "#,:<?AFJ"[draws() % 8];
    sam += unaligned("r", 4, fields);
  }
  dir_.write("in.sam", sam);
  shell("samtools view -C -o in.cram in.sam");
  EXPECT_NO_THROW(read_all({.reads = dir_ / "in.cram", .most_decoding_bytes = kMiB}));
}

TEST_F(BinaryInput, BulkyTagsInCramAreAllowedForOrRefused) {
  constexpr size_t kReads = 1000;
  constexpr size_t kTagBytes = 20'000;
  std::string sam = "@HD\tVN:1.6\n";
  for (size_t read = 0; read < kReads; ++read)
    sam += unaligned("r", 4, "AC\tII\tCO:Z:" + std::string(kTagBytes, 'x'));
  dir_.write("in.sam", sam);
  shell("samtools view -O cram,bases_per_slice=100000000 -o in.cram in.sam");
  // htslib holds the tags' block and the decoded tags at once.
  EXPECT_GT(ReadSource({.reads = dir_ / "in.cram", .most_decoding_bytes = 100 * kMiB}, *this).memory_bytes(),
            2 * kReads * kTagBytes);
  EXPECT_THAT(refusal_of([&] { read_all({.reads = dir_ / "in.cram", .most_decoding_bytes = 30 * kMiB}); }),
              HasSubstr("record 1: its container takes"));
}

TEST_F(BinaryInput, AHistoryBeyondTheLimitIsCutWithAWarning) {
  dir_.write("in.sam",
             "@CO\t" + std::string(kMaxHeaderLinesBytes, 'x') + "\n@PG\tID:a\n" + unaligned("a", 4));
  shell("samtools view --no-PG -o in.bam in.sam");
  EXPECT_EQ(ReadSource({.reads = dir_ / "in.bam"}, *this).header_lines(), "@PG\tID:a\n");
  EXPECT_THAT(warnings_, ElementsAre(HasSubstr("some are left out")));
}

TEST_F(BinaryInput, AHugeSizeInBamIsRefusedBeforeItIsAllocated) {
  BamRecordStart start{};
  start.bytes_after_this_field = 0xffffffff;
  start.name_bytes = 2;
  const std::string bam = std::string(kBamMagic) + std::string(8, '\0') +
                          std::string(reinterpret_cast<const char*>(&start), sizeof start) +
                          std::string("a\0", 2);
  EXPECT_THAT(refusal_of_reads(bam), HasSubstr("record 1 ('a'): its tags exceed the limit"));
}

TEST_F(BinaryInput, TheReferenceOfACramIsNeverLookedUp) {
  // htslib would find this reference through the header's UR field, or by its M5 through REF_PATH.
  const std::string letters = random_letters(100);
  dir_.write("ref.fa", ">c\n" + letters + "\n");
  dir_.write("in.sam", "@SQ\tSN:c\tLN:100\na\t0\tc\t1\t60\t20M\t*\t0\t0\t" + letters.substr(0, 20) + "\t*\n");
  dir_.write(shell("samtools dict ref.fa | grep -o 'M5:[0-9a-f]*'").substr(3, 32), letters);
  const std::string cram = shell("samtools view -C -T \"$PWD/ref.fa\" in.sam");
  ::setenv("REF_PATH", (dir_ / "%s").c_str(), 1);
  EXPECT_THAT(refusal_of_reads(cram), HasSubstr("needs its reference"));
  ::unsetenv("REF_PATH");
}

}  // namespace
}  // namespace shrew::test
