// Insert sizes that the user gives.

#include <fmt/format.h>

#include "fixture/program.hpp"

namespace shrew::test {
namespace {

class InsertOptions : public ProgramTest {
 protected:
  InsertOptions() { dir.write("plain.fa", fasta_text({{"plain", plain}})); }

  /// Inward pairs, each named after its size.
  [[nodiscard]] SimulatedPairs pairs_of(const std::vector<size_t>& sizes) const {
    SimulatedPairs pairs;
    for (const size_t size : sizes) {
      const std::string fragment = plain.substr(100 * pairs.first.size(), size);
      pairs.first.push_back({std::to_string(size), fragment.substr(0, 60)});
      pairs.second.push_back({std::to_string(size), reverse_complement(fragment).substr(0, 60)});
    }
    return pairs;
  }

  [[nodiscard]] std::string proper_sizes(const std::string& command) const {
    return output_of(command +
                     " plain.fa 1.fq 2.fq | samtools view -f 0x42 -F 0x900 | cut -f 1 | sort -nu | xargs");
  }

  const std::string plain = random_letters(random, 150'000);
};

TEST_F(InsertOptions, MaxInsertMakesEveryInwardPairUpToItProper) {
  std::vector<size_t> sizes(300, 200);
  sizes.insert(sizes.end(), {40, 61, 900, 2000, 2001, 90'000});
  SimulatedPairs pairs = pairs_of(sizes);
  pairs.first.push_back({"500", reverse_complement(plain.substr(0, 60))});  // These face outward.
  pairs.second.push_back({"500", plain.substr(440, 60)});
  write_pairs(pairs);
  EXPECT_THAT(proper_sizes("shrew map"), ::testing::Not(::testing::HasSubstr("900")));
  for (const std::string command :
       {"map", "mem", "map --all", "aln", "filter --then bwa-mem --then-index plain.fa"}) {
    if (command.starts_with("filter")) output_of("bwa index plain.fa");
    EXPECT_EQ(proper_sizes("shrew " + command + " --max-insert 2000"), "40 61 200 900 2000\n") << command;
  }
  EXPECT_EQ(proper_sizes("shrew map --max-insert 2147483647"), "40 61 200 900 2000 2001 90000\n");
  expect_refusal("shrew map plain.fa 1.fq 2.fq --max-insert 500 -I 300", "not both", 2);
  expect_refusal("shrew map plain.fa 1.fq --max-insert 500", "--max-insert has no effect on single reads", 0);
}

TEST_F(InsertOptions, AnInsertSizeMayBeVeryLong) {
  write_pairs(pairs_of({300, 45'000, 70'000, 100'000, 130'000}));
  output_of("bwa index plain.fa");
  for (const std::string size : {"100000", "70000,10000", "400,100,120000,1", "1000000000"})
    EXPECT_EQ(proper_sizes("shrew mem -I " + size), proper_sizes("bwa mem -I " + size)) << size;
}

TEST_F(InsertOptions, AMateIsRescuedNearALongMean) {
  SimulatedPairs pairs = pairs_of({100'000});
  // What is left is too short a match to be placed alone.
  pairs.second[0].letters =
      with_mismatch(pairs.second[0].letters.substr(0, 26), 13) + random_letters(random, 34);
  write_pairs(pairs);
  EXPECT_EQ(proper_sizes("shrew mem -I 95000 -S"), "\n");
  EXPECT_EQ(proper_sizes("shrew mem -I 95000"), "100000\n");
}

}  // namespace
}  // namespace shrew::test
