#include <fmt/format.h>

#include <nlohmann/json.hpp>
#include <regex>

#include "fixture/program.hpp"
#include "os/pending_file.hpp"

namespace shrew::test {
namespace {

using ::testing::HasSubstr;

class SortOption : public ProgramTest {
 protected:
  /// With duplicates, half-mapped and unmapped pairs, and chimeras.
  void write_library(size_t count) {
    SimulatedPairs pairs = simulate_pairs(random, genome, count, 3);
    for (size_t i = 0; i + 9 < count; i += 9) {
      pairs.first[i + 5].letters = pairs.first[i].letters;
      pairs.second[i + 5].letters = pairs.second[i].letters;
      if (i % 4 < 2) pairs.first[i + 1].letters = random_letters(random, 100);
      if (i % 4 > 0 && i % 4 < 3) pairs.second[i + 1].letters = random_letters(random, 100);
      pairs.first[i + 2].letters.replace(55, 45, genome.substr(pick(random, 0, 90'000), 45));
    }
    write_pairs(pairs);
    // Qualities decide which of two duplicates stays.
    output_of(
        "for i in 1 2; do awk 'NR % 4 == 0 { $0 = sprintf(\"%c%c\", 35 + NR % 37, 40 + NR % 23) substr($0, "
        "3) } 1' $i.fq > new; mv new $i.fq; done; shrew index ref.fa");
  }
};

TEST_F(SortOption, EqualsFixmateAndSortOfSamtools) {
  write_library(15'000);
  const std::string expected = output_of(
      "shrew map ref.fa 1.fq 2.fq | samtools fixmate -m -u - - | samtools sort -u | samtools markdup -u - - "
      "| samtools view | sed 's/\\tMC:Z:\\*//' | tee expected");
  EXPECT_GT(std::stoi(output_of("awk '$2 >= 1024 && $2 < 2048' expected | wc -l")), 2000);
  for (const std::string options :
       {"--memory 56M -t 1", "--memory 64M -t 3 --drop-cache", "--memory 2G -t 2"})
    EXPECT_TRUE(output_of("shrew map ref.fa 1.fq 2.fq --sort -o out.bam " + options +
                          "; samtools markdup -u out.bam - | samtools view") == expected)
        << options;
}

TEST_F(SortOption, EachFormatHasTheSameRecordsAndAWorkingIndex) {
  write_library(6000);
  const std::vector<SamRecord> records = records_of("shrew mem ref.fa 1.fq 2.fq --sort | tee out.sam");
  EXPECT_THAT(output_of("head -n 1 out.sam"), "@HD\tVN:1.6\tSO:coordinate\n");
  for (const std::string name : {"out.bam", "out.cram"}) {
    EXPECT_TRUE(records_of(fmt::format("shrew map ref.fa 1.fq 2.fq --sort -o {0}; samtools view {0}",
                                       name)) == records);
    const auto queries = [&](const std::string& file) {
      return output_of(
          fmt::format("samtools idxstats {0}; for region in one:1-100 one:16380-16390 one:32768-32769 "
                      "one:99990 gap two two:49000 '*'; do samtools view {0} \"$region\" | cut -f 1-4; done",
                      file));
    };
    output_of(fmt::format("cp {0} copy.{0}; samtools index copy.{0}", name));
    EXPECT_TRUE(queries(name) == queries("copy." + name)) << name;
    EXPECT_EQ(run("samtools view -c " + name + " two").err, "");
  }
  EXPECT_EQ(output_of("ls -A | grep -v '^copy\\|ref\\|fq$' | xargs"),
            "out.bam out.bam.bai out.cram out.cram.crai out.sam\n");
}

TEST_F(SortOption, PicardFindsNoErrors) {
  write_library(1000);
  EXPECT_THAT(output_of("shrew map ref.fa 1.fq 2.fq -R '@RG\\tID:a\\tSM:s\\tPL:ILLUMINA' --sort -o out.bam\n"
                        "PicardCommandLine ValidateSamFile I=out.bam INDEX_VALIDATION_STRINGENCY=EXHAUSTIVE"),
              HasSubstr("No errors found"));
}

TEST_F(SortOption, OtherMappersRecordsGetTheTagsToo) {
  write_library(1500);
  output_of("bowtie2-build -q ref.fa ref.fa");
  const std::string filter = "shrew filter ref.fa 1.fq 2.fq --then bowtie2 --then-index ref.fa";
  EXPECT_TRUE(output_of(filter + " --sort -o out.bam; samtools view out.bam | cut -f 1,3-6,12-") ==
              output_of(filter + " | samtools fixmate -m -u - - | samtools sort -u | samtools view | sed "
                                 "'s/\\tMC:Z:\\*//' | cut -f 1,3-6,12-"));
}

TEST_F(SortOption, UsersHeaderLineStatesTheOrderAndStaleIndexGoes) {
  EXPECT_EQ(output_of("touch out.bam.csi; : > none.fq\n"
                      "shrew map ref.fa none.fq --sort -H '@HD\\tVN:1.5\\tSO:queryname\\tXY:z' -o out.bam\n"
                      "samtools view -H out.bam | grep ^@HD; samtools view -c out.bam one; ls out.*"),
            "@HD\tVN:1.5\tXY:z\tSO:coordinate\n0\nout.bam\nout.bam.bai\n");
}

TEST_F(SortOption, SmallestBudgetIsKeptWithFewDescriptors) {
#if defined(__SANITIZE_ADDRESS__)
  GTEST_SKIP() << "the sanitizer's own memory counts as resident";
#endif
  write_library(40'000);
  for (const std::string job : {"-o out.bam -t 3", "-o out.cram --resume --unmapped rest"}) {
    const std::string map = "ulimit -n 64; shrew map ref.fa 1.fq 2.fq --sort " + job;
    const std::string refusal = run(map + " --memory 1M").err;
    std::smatch smallest;
    ASSERT_TRUE(std::regex_search(refusal, smallest, std::regex("would do is( --memory \\d+M)"))) << refusal;
    const auto report = nlohmann::json::parse(output_of(map + " --report /dev/stdout" + smallest[1].str()));
    EXPECT_LE(report["peak_memory_bytes"], report["memory_budget_bytes"]) << job;
  }
}

TEST_F(SortOption, WarnsAtOnceIfTheDiskLooksTooSmall) {
  // A hole makes the input seem far larger than the disk.
  const Outcome outcome =
      run("cp 1.fq huge.fq; truncate -s $(($(df -k . | awk 'END { print $4 }') * 2))K huge.fq\n"
          "shrew map ref.fa huge.fq --sort -o out.bam");
  EXPECT_THAT(outcome.err, HasSubstr("sorting may need about"));
  EXPECT_THAT(run("shrew map ref.fa 1.fq --sort -o out.bam").err, ::testing::Not(HasSubstr("warning")));
}

TEST_F(SortOption, KilledRunLeavesNothingUnlessItIsToResume) {
  write_library(4000);
  const std::string before = output_of("mkfifo reads; ls -A");
  const std::string kill_it =
      " --memory 64M & exec 3> reads; cat 1.fq >&3; kill -9 $!; wait $! || true; ls -A";
  const bool can_be_nameless = [&] {
    const PendingFile probe(dir / "probe");
    return output_of("ls -A") == before;
  }();
  EXPECT_EQ(output_of("shrew map ref.fa reads --sort -o out.cram" + kill_it +
                      (can_be_nameless ? "" : " -I '.shrew-*.partial'")),
            before);
  EXPECT_THAT(output_of("shrew map ref.fa reads --sort -o out.cram --resume" + kill_it),
              HasSubstr("out.cram.partial"));
}

TEST_F(SortOption, ResumeNeedsFilesOfItsOwn) {
  expect_refusal("shrew map ref.fa 1.fq --resume", "needs -o", 2);
  expect_refusal("shrew map ref.fa 1.fq --resume -o out.bam --unmapped -", "streamed", 2);
  expect_refusal(
      "mkdir out.bam.partial; touch out.bam.partial/thesis; shrew map ref.fa 1.fq --resume -o out.bam",
      "thesis");
}

TEST_F(SortOption, FilterKeepsItsOwnWorkWhenTheOtherMapperFails) {
  write_library(1500);
  const std::string filter =
      "shrew filter ref.fa 1.fq 2.fq --then bwa-mem --then-index ref.fa --sort -o out.bam";
  const std::string expected =
      output_of("bwa index ref.fa; " + filter + "; samtools view out.bam; rm out.bam*");
  expect_refusal(filter + " --resume --then-args -Z", "bwa");
  const Outcome outcome = run(filter + " --resume; samtools view out.bam");
  EXPECT_THAT(outcome.err, HasSubstr("resuming after 1500 pairs"));
  EXPECT_TRUE(outcome.out == expected);
  EXPECT_EQ(output_of("ls -d out.*"), "out.bam\nout.bam.bai\n");
}

}  // namespace
}  // namespace shrew::test
