#include <fmt/ranges.h>

#include <random>

#include "fixture/io.hpp"
#include "output/alignment_writer.hpp"
#include "output/cram_tag_kinds.hpp"
#include "support/sam.hpp"

namespace shrew::test {
namespace {

using testing::HasSubstr, testing::IsEmpty;

class CramOutput : public IoTest {
 protected:
  static constexpr size_t kContigLength = 900'000;

  CramOutput() {
    options_.contig_count = 3;
    options_.contig = [](size_t number) {
      return HeaderContig{std::string_view("abc").substr(number, 1), kContigLength, {}};
    };
    options_.other_program = "@PG\tID:other";
  }

  /// Dense on one contig and sparse on the others, with gaps, clips, odd letters, and records that lack bases
  /// or places.
  Lines varied_records() const {
    std::mt19937 random(1);
    Lines lines;
    for (int number = 0; number < 3000; ++number) {
      const char contig = "aaaaaaaaaaaaaaaaaaaaaaaaaaaaaabbbbbbbbbc"[random() % 40];
      const size_t position = random() % (contig == 'a' ? 20'000 : kContigLength - 5000);
      const std::string letters = genome_.substr(position, 40);
      const auto add = [&](int flag, std::string_view cigar, std::string_view bases, std::string_view tags) {
        lines.push_back(fmt::format("r{}\t{}\t{}\t{}\t0\t{}\t*\t0\t0\t{}\t{}{}", number, flag, contig,
                                    position + 1, cigar, bases,
                                    bases == "*" ? "*" : std::string(bases.size(), 'I'), tags));
      };
      switch (number % 6) {
        case 0:
          add(16, "3S20M2I20M", "TTT" + letters.substr(0, 20) + "GG" + letters.substr(20),
              "\tMD:Z:40\tNM:i:2");
          break;
        case 1:
          add(2048, "5H20M1D19M", letters.substr(0, 20) + letters.substr(21),
              fmt::format("\tMD:Z:20^{}19\tNM:i:1", letters[20]));
          break;
        case 2:
          add(0, "40M", "NR" + letters.substr(2),
              fmt::format("\tMD:Z:0{}0{}0Y37\tNM:i:3", letters[0], letters[1]));
          break;
        case 3:
          add(256, number % 60 == 3 ? "4000M" : "40M", "*",
              number % 60 == 3 ? "\tMD:Z:4000\tNM:i:0" : "\tMD:Z:40\tNM:i:0");
          break;
        case 4:
          add(4, "*", letters, "");
          break;
        default:
          lines.push_back(fmt::format("r{}\t4\t*\t0\t0\t*\t*\t0\t0\t{}\t*", number, letters));
      }
    }
    return lines;
  }

  void write(const char* name, const Lines& lines) {
    AlignmentWriter writer(dir_ / name, options_,
                           {.memory = 64 * kMiB, .threads = 1, .scratch_dir = dir_.path()});
    for (const std::string& line : lines) {
      std::string encoded;
      writer.encode_sam_line(line, {}, encoded);
      writer.write(encoded);
    }
    writer.finish();
  }

  /// Picard shows the tag by which htslib notes that a record had no MD and NM.
  std::vector<SamRecord> seen_by_picard(std::string_view options = "") const {
    return parse_sam(shell(
        fmt::format("PicardCommandLine ViewSam I=out.cram RECORDS_ONLY=true VALIDATION_STRINGENCY=SILENT "
                    "{} 2>log | grep ^r | sed 's/\\tcF:i:3//'",
                    options)));
  }
  std::vector<SamRecord> seen_by_samtools(std::string_view arguments) const {
    return parse_sam(shell(fmt::format("REF_PATH=absent samtools view {}", arguments)));
  }

  HeaderOptions options_;
  const std::string genome_ = random_letters(kContigLength);
};

TEST_F(CramOutput, PicardAndSamtoolsReadUnsortedRecordsWithoutAReference) {
  const Lines lines = varied_records();
  write("out.cram", lines);
  const std::vector<SamRecord> expected = parse_sam(fmt::format("{}\n", fmt::join(lines, "\n")));
  EXPECT_TRUE(seen_by_samtools("out.cram") == expected);
  EXPECT_TRUE(seen_by_picard() == expected) << read_file(dir_ / "log");
  write("out.bam", lines);
  EXPECT_LT(file_size(dir_ / "out.cram"), file_size(dir_ / "out.bam"));
}

TEST_F(CramOutput, PicardAndSamtoolsReadAnyRegionOfSortedRecords) {
  options_.sorted = true;
  write("out.cram", varied_records());
  write("out.bam", varied_records());
  const std::vector<SamRecord> expected = seen_by_samtools("out.bam");
  ASSERT_EQ(expected.size(), 3000);
  EXPECT_TRUE(seen_by_samtools("out.cram") == expected);
  EXPECT_TRUE(seen_by_picard() == expected) << read_file(dir_ / "log");

  for (const char* region : {"a:10000-11000", "c:1-500000", "b:400000-700000"})
    EXPECT_TRUE(seen_by_samtools(fmt::format("out.cram {}", region)) ==
                seen_by_samtools(fmt::format("out.bam {}", region)))
        << region;
  shell(
      "samtools view -H out.bam | grep ^@SQ > part.interval_list; printf 'b\\t400000\\t700000\\t+\\tx\\n' >> "
      "part.interval_list");
  const std::vector<SamRecord> part = seen_by_samtools("-F 4 out.bam b:400000-700000");
  ASSERT_GT(part.size(), 50);
  EXPECT_TRUE(seen_by_picard("INTERVAL_LIST=part.interval_list ALIGNMENT_STATUS=Aligned") == part)
      << read_file(dir_ / "log");
}

TEST_F(CramOutput, TooManyDifferentTagsAreRefusedAsTheyCome) {
  Lines lines;
  for (size_t kind = 0; kind <= CramTagKinds::kMost; ++kind)
    lines.push_back(fmt::format("r{}\t4\t*\t0\t0\t*\t*\t0\t0\tA\t*\t{:c}{:c}:{}", kind, 'a' + kind / 2 / 26,
                                'a' + kind / 2 % 26, kind % 2 == 0 ? "i:1" : "Z:x"));
  for (const bool sorted : {false, true}) {
    options_.sorted = sorted;
    EXPECT_THAT(refusal_of([&] { write("out.cram", lines); }),
                HasSubstr("up to 'r500' have more than 500 different tags"));
    EXPECT_THAT(files(), IsEmpty());
  }
  lines.pop_back();
  write("out.cram", lines);
  EXPECT_EQ(seen_by_samtools("out.cram").size(), lines.size());
}

}  // namespace
}  // namespace shrew::test
