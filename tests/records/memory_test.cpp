#include <nlohmann/json.hpp>
#include <regex>

#include "records/sample_fixture.hpp"

namespace shrew::test {
namespace {

class PeakMemory : public SampleTest {
 protected:
  void SetUp() override {
#if defined(__SANITIZE_ADDRESS__)
    GTEST_SKIP() << "the sanitizer's own memory counts as resident";
#endif
  }

  /// Indexes the genome, and writes `easy` pairs that fill batches at little cost, after `hard` ones that
  /// fill the queues.
  void prepare(std::vector<SampledPair> hard, const Library& easy) {
    const Sequences unique = {{"unique", random_letters(draws, 2'000'000)}};
    dir.write("unique.fa", fasta_text(unique));
    output_of("cat unique.fa >> ref.fa; shrew index ref.fa");
    for (SampledPair& pair : sample_pairs(draws, unique, easy)) hard.push_back(std::move(pair));
    write_sample(hard);
  }

  /// Runs `command` at the smallest budget that it accepts. Its input must be more than a batch can hold.
  void expect_smallest_budget_kept(const std::string& command) const {
    const Outcome refusal = run(command + " --memory 1M");
    std::smatch smallest;
    ASSERT_TRUE(
        std::regex_search(refusal.err, smallest, std::regex("smallest that would do is (--memory \\d+M)")))
        << refusal.err;
    const auto report =
        nlohmann::json::parse(output_of(command + " --report /dev/stdout " + smallest[1].str()));
    EXPECT_LE(report["peak_memory_bytes"], report["memory_budget_bytes"]) << command;
    EXPECT_GT(report["batches"], 1) << command;
  }
};

TEST_F(PeakMemory, Aln) {
  prepare(
      sample_pairs(draws, contigs, {.pairs = 1500, .shortest_read = 30, .longest_read = 70, .most_edits = 4}),
      {.pairs = 25'000, .shortest_read = 70, .longest_read = 70, .most_edits = 0});
  expect_smallest_budget_kept("shrew aln ref.fa 1.fq 2.fq -t 3 -f out.bam");
}

TEST_F(PeakMemory, Filter) {
  prepare(sample_pairs(draws, contigs, {.pairs = 2000}), {.pairs = 25'000, .most_edits = 0});
  expect_smallest_budget_kept("shrew filter ref.fa 1.fq 2.fq -t 3 --rest rest -o out.bam");
  expect_smallest_budget_kept("shrew filter ref.fa 1.fq 2.fq -t 3 --end-to-end --rest rest -o out.bam");
  // The budget covers shrew's own process, with the records that wait for bwa's.
  output_of("bwa index -p other ref.fa");
  expect_smallest_budget_kept(
      "shrew filter ref.fa 1.fq 2.fq -t 2 --then bwa-mem --then-index other -o out.bam");
}

TEST_F(PeakMemory, AltContigs) {
  // Each hard read has a place on every one of them.
  const Sequences alts = add_alt_contigs(60, 3000);
  prepare(sample_pairs(draws, alts, {.pairs = 1500, .most_edits = 4}), {.pairs = 25'000, .most_edits = 0});
  expect_smallest_budget_kept("shrew map ref.fa 1.fq 2.fq -t 3 -o out.bam");
}

}  // namespace
}  // namespace shrew::test
