#include "fixture/program.hpp"

namespace shrew::test {
namespace {

using ::testing::HasSubstr;

class RunsCommands : public ProgramTest {
 protected:
  RunsCommands() {
    dir.write("a.fa", fasta_text({{"a", genome}}));
    dir.write("b.fa", fasta_text({{"b", mutated(random, genome, 100)}}));
    output_of("shrew index --runs a.fa -o x.fmd; gzip < b.fa | shrew index --append - -o x.fmd");
  }
};

TEST_F(RunsCommands, AnswerAsOnAPlainIndex) {
  output_of("shrew index a.fa b.fa -o plain");
  for (const std::string job : {"smem $index 1.fq -p 1000", "count $index 2.fq --memory 64M --drop-cache",
                                "extract $index b:70001-70300 a:1-10 b"})
    EXPECT_EQ(output_of("index=x.fmd; shrew " + job), output_of("index=plain; shrew " + job)) << job;
  EXPECT_THAT(run("shrew verify x.fmd").err, HasSubstr("x.fmd is whole"));
  EXPECT_EQ(output_of("zcat x.fmd.len.gz | cut -f 1"), "a\nb\n");
  EXPECT_THAT(output_of("shrew info x.fmd"), ::testing::ContainsRegex("contig_count +2"));
}

TEST_F(RunsCommands, OnlyPositionsNeedTheOtherFiles) {
  const std::string expected = output_of("shrew smem x.fmd 1.fq");
  EXPECT_EQ(output_of("rm x.fmd.len.gz; shrew smem x.fmd 1.fq"), expected);
  expect_refusal("shrew extract x.fmd a", "there is no x.fmd.len.gz");
  expect_refusal("rm x.fmd.ssa; shrew smem x.fmd 1.fq -p 1", "there is no x.fmd.ssa");
  const Outcome aligned = run("head -n 40 1.fq | shrew sw x.fmd -");
  EXPECT_THAT(aligned.out, HasSubstr("AS:i:"));
  EXPECT_THAT(aligned.err, HasSubstr("no positions"));
}

TEST_F(RunsCommands, RefusalsSayWhatToDo) {
  for (const std::string command : {"map", "mem", "aln", "filter --rest rest"})
    expect_refusal("shrew " + command + " x.fmd 1.fq", "plain index");
  expect_refusal(R"(printf 'RB\2%060d' 0 > x.fmr; shrew smem x.fmr 1.fq)", "ropebwt3 build");
  expect_refusal("head -c 5000 x.fmd > cut.fmd; shrew count cut.fmd 1.fq", "cut.fmd is truncated");
  expect_refusal("shrew index --runs a.fa -o 1.fq", "1.fq exists and is not a run-length index");
  expect_refusal("shrew index --runs a.fa --memory 1M", "too small");
}

}  // namespace
}  // namespace shrew::test
