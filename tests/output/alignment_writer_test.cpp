#include "output/alignment_writer.hpp"

#include <htslib/sam.h>

#include "fixture/io.hpp"

#if defined(__SANITIZE_ADDRESS__)
#include <sanitizer/lsan_interface.h>
#endif

namespace shrew::test {
namespace {

using testing::ElementsAre, testing::EndsWith, testing::HasSubstr, testing::IsEmpty, testing::StartsWith;

constexpr std::string_view kMd5 = "0123456789abcdef0123456789abcdef";

constexpr uint32_t cigar(uint32_t length, uint32_t kind) { return bam_cigar_gen(length, kind); }

class Writing : public IoTest {
 protected:
  Writing() {
    header_.contig_count = 2;
    header_.contig = [](size_t number) {
      return HeaderContig{number == 0 ? "z" : "a", 1000 + number, std::string(kMd5)};
    };
  }

  void write(const std::filesystem::path& path, const std::vector<OutputRecord>& records,
             unsigned threads = 1) {
    AlignmentWriter writer(path, header_, {.threads = threads});
    std::string encoded;
    for (size_t i = 0; i < records.size(); ++i) {
      writer.encode(records[i], encoded);
      if (i % (7 * threads) == 0) writer.write(std::exchange(encoded, {}));
    }
    writer.write(encoded);
    writer.finish();
  }

  std::string header_text() {
    write(dir_ / "header.sam", {});
    return read_file(dir_ / "header.sam");
  }

  std::vector<OutputRecord> many_records() {
    std::vector<OutputRecord> records(12'000, {.name = "r", .flag = BAM_FUNMAP});
    for (size_t i = 0; i < records.size(); ++i)
      records[i].letters = std::string_view(letters_).substr(i, 100 + i % 51);
    return records;
  }

  HeaderOptions header_;
  const std::string letters_ = random_letters(20'000);
};

/// Runs for each output file name.
class EveryFormat : public Writing, public testing::WithParamInterface<const char*> {
 protected:
  [[nodiscard]] std::filesystem::path path() const { return dir_ / GetParam(); }
  /// What samtools reads back, with no reference to be found.
  [[nodiscard]] std::string viewed(std::string_view options = "") const {
    return shell(fmt::format("REF_PATH=absent samtools view --no-PG {} {}", options, GetParam()));
  }
};

INSTANTIATE_TEST_SUITE_P(Formats, EveryFormat, testing::Values("out.sam", "out.BAM", "out.cram"));

TEST_P(EveryFormat, SamtoolsReadsBackWhatWasWritten) {
  TagBuffer tags;
  tags.add("NM", 1);
  tags.add("MD", "2T7");
  for (const auto& [key, value] : {std::pair{"xa", -1}, {"xb", 256}, {"xc", -129}, {"xd", 65536}})
    tags.add(key, value);
  const std::array whole = {cigar(10, BAM_CMATCH), cigar(1, BAM_CSOFT_CLIP)};
  const std::array clipped = {cigar(2, BAM_CHARD_CLIP), cigar(8, BAM_CMATCH), cigar(1, BAM_CHARD_CLIP)};
  write(path(), {{"p", 99, 0, 9, 60, whole, 0, 99, 100, "ACGTRACGTAA", "ABCDEFGHIJK", tags.bytes()},
                 {"s", 2129, 1, 0, 3, clipped, 0, 99, 0, "ACGTRACGTAA", "ABCDEFGHIJK"},
                 {.name = "fasta", .flag = 4, .letters = "ACN"},
                 {.name = "empty", .flag = 4}});
  EXPECT_EQ(viewed(),
            "p\t99\tz\t10\t60\t10M1S\t=\t100\t100\tACGTRACGTAA\tABCDEFGHIJK\tNM:i:1\tMD:Z:2T7\txa:i:-1\txb:i:"
            "256\txc:i:-129\txd:i:65536\n"
            "s\t2129\ta\t1\t3\t2H8M1H\tz\t100\t0\tACGTYACG\tIHGFEDCB\n"
            "fasta\t4\t*\t0\t0\t*\t*\t0\t0\tACN\t*\n"
            "empty\t4\t*\t0\t0\t*\t*\t0\t0\t*\t*\n");
  EXPECT_EQ(viewed("-H"), header_text());
}

TEST_P(EveryFormat, OwnTagsAndTheReadGroupReplaceTheInputs) {
  header_.read_group = "@RG\\tID:new\tSM:s";
  header_.input_lines = "@RG\tID:old\n";
  TagBuffer own, input;
  own.add("xx", 1);
  ASSERT_TRUE(input.add_sam_text("RG:Z:old\txx:i:2"));
  write(path(), {{.name = "r", .flag = 4, .tags = own.bytes(), .input_tags = input.bytes()}});
  EXPECT_THAT(viewed(), EndsWith("*\txx:i:1\tRG:Z:new\n"));
  EXPECT_EQ(viewed("-H").find("old"), std::string::npos);
}

TEST_P(EveryFormat, PassesAnotherMappersLinesThrough) {
  header_.other_program = "@PG\tID:bwa\tPN:bwa\tCL:bwa mem -R @RG\tID:x\n";
  AlignmentWriter writer(path(), header_, {});
  TagBuffer tags;
  tags.add("ZP", -1);
  tags.add("AS", 0);
  const std::string line = "r\t81\ta\t5\t7\t1H2M1I1M\tz\t9\t0\tACGT\tABCD\tAS:i:4\txf:f:0.5";
  std::string encoded;
  writer.encode_sam_line(line, tags.bytes(), encoded);
  for (const auto& [from, to, cause] : {std::array{"\ta\t", "\tb\t", "contig 'b' is not in"},
                                        {"1I", "2I", "CIGAR"},
                                        {"ABCD", "A", "qualities"},
                                        {"81", "x", "FLAG"},
                                        {"AS:i:4", "AS:4", "tags"}})
    EXPECT_THAT(refusal_of([&, bad = replaced(line, from, to)] { writer.encode_sam_line(bad, {}, encoded); }),
                HasSubstr(cause));
  writer.write(encoded);
  writer.finish();
  EXPECT_EQ(viewed(), line + "\tZP:i:-1\n");
  EXPECT_THAT(viewed("-H"), EndsWith("@PG\tID:bwa\tPN:bwa\tPP:shrew\tCL:bwa mem -R @RG\\tID:x\n"));
}

TEST_P(EveryFormat, TheFileDoesNotDependOnThreadsOrBatches) {
  write(path(), many_records(), 1);
  const std::string first = read_file(path());
  write(path(), many_records(), 3);
  EXPECT_TRUE(read_file(path()) == first);
  EXPECT_EQ(viewed("-c"), "12000\n");
}

TEST_P(EveryFormat, KeepsBulkyRecordsAmongSmallOnes) {
  TagBuffer bulky;
  bulky.add("CO", std::string(40'000, 'x'));
  std::vector<OutputRecord> records = many_records();
  for (size_t i = 0; i < records.size(); i += 37) records[i].tags = bulky.bytes();
  write(path(), records);
  EXPECT_EQ(viewed("-c"), "12000\n");
  EXPECT_EQ(viewed("-c -d CO"), "325\n");
}

TEST_P(EveryFormat, AFullDiskIsReportedInTheSystemsWords) {
#if defined(__SANITIZE_ADDRESS__)
  const __lsan::ScopedDisabler disabler;  // htslib does not free a CRAM file whose close has failed.
#endif
  std::filesystem::create_symlink("/dev/full", path());
  for (const auto& records : {std::vector<OutputRecord>(), many_records()})
    EXPECT_THAT(refusal_of([&] { write(path(), records); }),
                EndsWith(GetParam() + std::string(": No space left on device")));
}

TEST_P(EveryFormat, LeavesNothingUnlessFinished) {
  { const AlignmentWriter abandoned(path(), header_, {}); }
  EXPECT_THAT(files(), IsEmpty());
}

TEST_F(Writing, TheExtensionMustBeKnownExceptForDevices) {
  EXPECT_THROW(require_known_format(dir_ / "out.txt"), UsageError);
  EXPECT_THROW(require_known_format(dir_ / "out.sam.gz"), UsageError);
  EXPECT_NO_THROW(write("/dev/null", many_records()));
}

TEST_F(Writing, AHugeHeaderRaisesTheSmallestMemoryWhereItIsHeld) {
  const auto smallest = [this](const char* name) { return AlignmentWriter::needs(name, header_).least; };
  const uint64_t bam = smallest("out.bam");
  header_.contig_count = 100'000;
  EXPECT_EQ(smallest("out.bam"), bam);
  EXPECT_GT(smallest("out.sam"), 9 * header_.contig_count);
  EXPECT_GT(smallest("out.cram"), 600 * header_.contig_count);
}

TEST_F(Writing, TheHeaderHasEveryLineInOrderAndEscaped) {
  header_.input_lines = "@RG\tID:in\n";
  header_.extra_lines = {"@CO\\tone\\n@CO\\ttwo", dir_.write("lines", "@PG\tID:shrew\r\n\r\n@RG\tID:in\r\n")};
  header_.command_line = "shrew map 'a\tb\nc\x01'";
  EXPECT_EQ(header_text(), fmt::format("@HD\tVN:1.6\tSO:unsorted\tGO:query\n"
                                       "@SQ\tSN:z\tLN:1000\tM5:{0}\n@SQ\tSN:a\tLN:1001\tM5:{0}\n"
                                       "@RG\tID:in\n@CO\tone\n@CO\ttwo\n@PG\tID:shrew\n"
                                       "@PG\tID:shrew.1\tPN:shrew\tVN:{1}\tCL:shrew map 'a\\tb\\nc\\x01'\n",
                                       kMd5, SHREW_VERSION));
}

TEST_F(Writing, EachChainOfEarlierProgramsGoesOn) {
  header_.read_group = "@RG\\tID:new";
  header_.input_lines =
      "@PG\tID:a\tPP:lost\n@RG\tID:old\n@CO\tkept\ttoo\n@PG\tID:shrew\tPP:a\n"
      "@PG\tID:a\tCL:bwa -R @RG\tID:x\n@PG\tID:b\tPP:a\n@PG\tno ID\n";
  header_.other_program = "@PG\tID:b\tCL:b";
  EXPECT_THAT(header_text(),
              EndsWith(fmt::format("@RG\tID:new\n@PG\tID:a\n@CO\tkept\ttoo\n@PG\tID:shrew\tPP:a\n"
                                   "@PG\tID:a.4\tCL:bwa -R @RG\\tID:x\n@PG\tID:b\tPP:a.4\n@CO\t@PG\\tno ID\n"
                                   "@PG\tID:shrew.1\tPN:shrew\tVN:{0}\tPP:shrew\n"
                                   "@PG\tID:shrew.2\tPN:shrew\tVN:{0}\tPP:b\n"
                                   "@PG\tID:b.1\tPP:shrew.1\tCL:b\n@PG\tID:b.2\tPP:shrew.2\tCL:b\n",
                                   SHREW_VERSION)));
  // samtools finds the same two ends.
  EXPECT_EQ(shell("samtools view -H header.sam | grep PN:samtools | grep -o 'PP:[a-z.0-9]*' | sort"),
            "PP:b.1\nPP:b.2\n");
}

TEST_F(Writing, RecordsNameProgramsAsTheHeaderDoes) {
  header_.input_lines = "@PG\tID:shrew\n@PG\tID:bwa\tPP:shrew\n";
  header_.other_program = "@PG\tID:bwa";
  const AlignmentWriter writer(dir_ / "out.sam", header_, {});
  TagBuffer own, other;
  ASSERT_TRUE(own.add_sam_text("xa:i:1\tPG:Z:shrew\txb:i:2") && other.add_sam_text("PG:Z:bwa"));
  std::string encoded;
  writer.encode({.name = "r", .flag = 4, .tags = own.bytes()}, encoded);
  EXPECT_THAT(encoded, EndsWith("\txa:i:1\tPG:Z:shrew.1\txb:i:2\n"));
  writer.encode_sam_line("r\t4\t*\t0\t0\t*\t*\t0\t0\t*\t*", other.bytes(), encoded);
  EXPECT_THAT(encoded, EndsWith("*\tPG:Z:bwa.1\n"));
}

TEST_F(Writing, ASequenceDictionaryStandsInIfItAgrees) {
  header_.extra_lines = {
      dir_.write("ref.dict", "@HD\tVN:1.0\n@SQ\tSN:z\tLN:1000\tAS:x\n@SQ\tSN:a\tLN:1001\n")};
  EXPECT_THAT(header_text(),
              StartsWith(fmt::format(
                  "@HD\tVN:1.0\n@SQ\tSN:z\tLN:1000\tAS:x\tM5:{0}\n@SQ\tSN:a\tLN:1001\tM5:{0}\n@PG", kMd5)));
  header_.extra_lines = {"@SQ\tSN:z\tLN:1000"};
  EXPECT_THAT(refusal_of([&] { header_text(); }), HasSubstr("the index has 2 contigs"));
  header_.extra_lines.emplace_back("@SQ\tSN:a\tLN:5");
  EXPECT_THAT(refusal_of([&] { header_text(); }), HasSubstr("does not describe contig 2"));
}

TEST_F(Writing, RefusesHeaderLinesThatWouldBreakTheHeader) {
  for (const char* group :
       {"ID:a", "@RGtID:a", "@RG\\tSM:s", "@RG\\tID:a\\n@CO\\tx", "@RG\\tID:a\\tsample"}) {
    header_.read_group = group;
    EXPECT_THROW(header_text(), UsageError) << group;
  }
  header_.read_group = "@RG\\tID:a";
  header_.extra_lines = {"@RG\\tID:a\\tSM:other"};
  EXPECT_THROW(header_text(), UsageError);
  header_.extra_lines = {dir_.write("lines", "@CO\t" + std::string(kMaxHeaderLinesBytes, 'x'))};
  EXPECT_THAT(refusal_of([&] { header_text(); }), HasSubstr("limit of 1M"));
  EXPECT_THAT(files(), ElementsAre("lines"));
}

}  // namespace
}  // namespace shrew::test
