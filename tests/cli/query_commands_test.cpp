#include <fmt/format.h>

#include <nlohmann/json.hpp>
#include <regex>

#include "fixture/program.hpp"

namespace shrew::test {
namespace {

class QueryCommands : public ProgramTest {};

TEST_F(QueryCommands, SmemsAreThoseOfBwaFastmap) {
  dir.write("ref.fa", fasta_text({{"one", genome}}));
  const std::string theirs = output_of(
      "bwa index ref.fa; bwa fastmap -l 19 ref.fa 1.fq | "
      "awk -v OFS='\\t' '$1 == \"SQ\" { name = $2 } $1 == \"EM\" { print name, $2, $3, $4 }'");
  EXPECT_GT(theirs.size(), 20'000U);
  EXPECT_EQ(output_of("shrew index ref.fa; gzip < 1.fq | shrew smem ref.fa - --memory 64M --drop-cache"),
            theirs);
}

TEST_F(QueryCommands, AFastaWithoutAnIndexGetsOne) {
  dir.write("q.fa", fasta_text({{"q", genome.substr(2000, 120)}}));
  output_of("shrew index ref.fa -o built");
  for (const std::string command : {"count", "smem", "sw", "hapdiv"}) {
    const std::string expected = output_of("shrew " + command + " built q.fa");
    EXPECT_FALSE(expected.empty());
    EXPECT_EQ(output_of("shrew " + command + " ref.fa q.fa; diff -r built ref.fa.shrew; rm -r ref.fa.shrew"),
              expected);
  }
  expect_refusal("shrew smem 1.fq ref.fa", "may be swapped");
}

TEST_F(QueryCommands, AChromosomeMatchesItselfInOnePiece) {
  dir.write("ref.fa", fasta_text({{"one", genome.substr(0, 100'000)},
                                  {"gap", std::string(500, 'N')},
                                  {"two", genome.substr(100'000, 50'000)}}));
  EXPECT_EQ(output_of("shrew index ref.fa; shrew smem ref.fa ref.fa -p 1 -o out; cat out"),
            "one\t0\t100000\t1\t1\tone:+:0\ntwo\t0\t50000\t1\t1\ttwo:+:0\n");
  EXPECT_EQ(output_of("shrew count ref.fa ref.fa"), "one\t100000\t1\ngap\t500\t0\ntwo\t50000\t1\n");
  EXPECT_EQ(output_of("shrew smem ref.fa ref.fa --gap 100"), "gap\t0\t500\t500\n");
}

TEST_F(QueryCommands, HapdivCountsTheAllelesOfAnIndexGrownCopyByCopy) {
  const std::string region = random_letters(random, 151);
  dir.write("region.fa", fasta_text({{"region", region}}));
  for (int copy = 0; copy < 50; ++copy) {
    std::string letters = copy % 5 == 0 ? with_mismatch(region, 99) : region;
    if (copy % 2 == 0) letters = with_mismatch(letters, 1);
    if (copy == 7) letters.erase(120, 3);
    dir.write(fmt::format("{}.fa", copy), fasta_text({{std::to_string(copy), letters}}));
  }
  EXPECT_EQ(
      output_of(
          "shrew index 0.fa -o copies; for i in $(seq 49); do shrew index $i.fa -o copies --append; done\n"
          "shrew hapdiv copies region.fa"),
      "region\t0\t101\t4\t2\t20\t25\t5\t0\t0\t0\t0\n"
      "region\t50\t151\t3\t3\t39\t10\t0\t1\t0\t0\t0\n");
}

TEST_F(QueryCommands, SmallestBudgetThatIsNamedIsKept) {
#if defined(__SANITIZE_ADDRESS__)
  GTEST_SKIP() << "the sanitizer's own memory counts as resident";
#endif
  output_of(
      "shrew index ref.fa; for i in $(seq 3); do cat ref.fa; done > long.fa; head -n 200 1.fq > few.fq");
  for (const std::string job :
       {"smem ref.fa long.fa -p 100 -l 10", "count ref.fa 1.fq -p 100000", "sw ref.fa 1.fq -t 5",
        "sw ref.fa few.fq -e -p 100000", "hapdiv ref.fa ref.fa -w 2000"}) {
    const Outcome refusal = run("shrew " + job + " --memory 1M");
    std::smatch smallest;
    ASSERT_TRUE(std::regex_search(refusal.err, smallest, std::regex("--memory \\d+M"))) << refusal.err;
    const auto report = nlohmann::json::parse(
        output_of(fmt::format("shrew {} -o out --report /dev/stdout {}", job, smallest.str())));
    EXPECT_LE(report["peak_memory_bytes"], report["memory_budget_bytes"]) << job;
    EXPECT_GT(report["lines"], 0) << job;
  }
}

TEST_F(QueryCommands, BadInputAndWrongUsageAreRefused) {
  expect_refusal("shrew smem missing.fa 1.fq", "missing.fa: No such file");
  expect_refusal("shrew index ref.fa; head -c -9 1.fq > cut.fq; shrew smem ref.fa cut.fq -o out.bam",
                 "record 1000");
  expect_refusal("shrew count ref.fa 1.fq -o 1.fq", "is also an input");
  expect_refusal("shrew sw ref.fa 1.fq > /dev/full", "No space left on device");
  for (const std::string command :
       {"smem --cov --gap 5", "smem -l 0", "sw -e -N 0", "hapdiv -w 0", "hapdiv -a 25"})
    expect_refusal("shrew " + command + " ref.fa 1.fq", "shrew: ", 2);
}

}  // namespace
}  // namespace shrew::test
