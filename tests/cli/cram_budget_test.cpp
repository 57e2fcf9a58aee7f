#include <fmt/format.h>

#include <nlohmann/json.hpp>
#include <regex>

#include "fixture/program.hpp"

namespace shrew::test {
namespace {

class CramBudget : public ProgramTest {
 protected:
  void SetUp() override {
#if defined(__SANITIZE_ADDRESS__)
    GTEST_SKIP() << "the sanitizer's own memory counts as resident";
#endif
  }

  /// `count` reads along the genome, in tagged.fq.
  void write_reads(size_t count, const std::string& comment) const {
    std::string text;
    for (size_t read = 0; read < count; ++read)
      text += fmt::format("@r{} {}\n{}\n+\n{}\n", read, comment, genome.substr(read * 37, 100),
                          std::string(100, 'I'));
    dir.write("tagged.fq", text);
  }

  void expect_budget_kept(const std::string& command) const {
    const auto report = nlohmann::json::parse(output_of(command + " --report /dev/stdout"));
    EXPECT_LE(report["peak_memory_bytes"], report["memory_budget_bytes"]) << command;
  }
};

TEST_F(CramBudget, TheSmallestIsKeptWithManyDifferentTags) {
  std::string comment = "RX:Z:A";
  for (int tag = 0; tag < 480; ++tag)
    comment += fmt::format("\t{:c}{:c}:i:{}", 'a' + tag / 26, 'a' + tag % 26, random() % 200);
  write_reads(3000, comment);
  output_of("shrew index ref.fa");
  for (const std::string option : {"", " --sort"}) {
    const std::string map = "shrew map ref.fa tagged.fq -C -o out.cram" + option;
    const std::string refusal = run(map + " --memory 1M").err;
    std::smatch smallest;
    ASSERT_TRUE(std::regex_search(refusal, smallest, std::regex("would do is( --memory \\d+M)"))) << refusal;
    expect_budget_kept(map + smallest[1].str());
  }
}

TEST_F(CramBudget, SortingTakesTheSmallestOfEarlierReleases) {
  std::string scaffolds;
  for (int contig = 0; contig < 5000; ++contig)
    scaffolds += fmt::format(">scaffold_{}\n{}\n", contig, genome.substr(contig, 60));
  dir.write("many.fa", scaffolds);
  write_reads(10, "");
  output_of("shrew index many.fa");
  expect_budget_kept("shrew map many.fa tagged.fq -o out.cram --sort --memory 46M");
}

TEST_F(CramBudget, BulkyTagsInTheInputAreRefusedOrAllowedFor) {
  write_reads(1500, "CO:Z:" + std::string(20'000, 'x'));
  output_of(
      "shrew index ref.fa; samtools import -T CO -0 tagged.fq -O cram,bases_per_slice=100000000 -o in.cram");
  expect_refusal("shrew map ref.fa in.cram -o out.bam --memory 64M", "its container takes about");
  expect_budget_kept("shrew map ref.fa in.cram -o out.bam --memory 256M");
}

}  // namespace
}  // namespace shrew::test
