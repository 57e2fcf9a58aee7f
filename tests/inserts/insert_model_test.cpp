#include <fmt/format.h>

#include "fixture/program.hpp"

namespace shrew::test {
namespace {

class InsertSizes : public ProgramTest {
 protected:
  InsertSizes() { dir.write("ref.fa", fasta_text({{"a", text}})); }

  /// The pair's name is that of its library.
  void add(const std::string& title, size_t mean, bool outward = false) {
    const size_t size = mean - mean / 8 + pick(random, 0, mean / 8) + pick(random, 0, mean / 8);
    const size_t start = pick(random, 0, text.size() - size);
    const std::string left = text.substr(start, 50);
    const std::string right = text.substr(start + size - 50, 50);
    pairs.first.push_back({title, outward ? reverse_complement(left) : left});
    pairs.second.push_back({title, outward ? right : reverse_complement(right)});
  }

  /// The share of each library's reads that are proper.
  [[nodiscard]] std::map<std::string, double> proper_shares(const std::string& arguments = "1.fq 2.fq") {
    write_pairs(pairs);
    std::map<std::string, double> shares;
    std::map<std::string, int> counts;
    for (const SamRecord& record : records_of("shrew map ref.fa " + arguments)) {
      ++counts[record.name];
      shares[record.name] += (record.flag & 2) != 0 ? 1 : 0;
    }
    for (auto& [name, share] : shares) share /= counts[name];
    return shares;
  }

  [[nodiscard]] std::string digest_of(const std::string& command) {
    return output_of(command + " | grep -v ^@ | cut -f 1-9 | sort | md5sum");
  }

  const std::string text = random_letters(random, 100'000);
  SimulatedPairs pairs;
};

TEST_F(InsertSizes, FollowConcatenatedLibrariesInEveryBudgetAndShard) {
  for (int i = 0; i < 9500; ++i) add("short", 200);
  for (int i = 0; i < 9500; ++i)
    add(i % 100 == 99 && i > 3000 ? "stray" : "long", i % 100 == 99 && i > 3000 ? 200 : 1500);
  auto shares = proper_shares();
  EXPECT_GT(shares["short"], 0.99);
  EXPECT_GT(shares["long"], 0.9);
  EXPECT_EQ(shares["stray"], 0);

  const std::string whole = digest_of("shrew map ref.fa 1.fq 2.fq -t 3");
  EXPECT_EQ(digest_of("shrew map ref.fa 1.fq 2.fq --memory 48M"), whole);
  EXPECT_EQ(digest_of("for i in 1 2 3; do shrew map ref.fa 1.fq 2.fq --shard $i/3; done"), whole);
}

TEST_F(InsertSizes, AreLearnedAfterAStartThatDoesNotMap) {
  for (int i = 0; i < 6000; ++i) {
    pairs.first.push_back({"junk", random_letters(random, 50)});
    pairs.second.push_back({"junk", random_letters(random, 50)});
  }
  for (int i = 0; i < 2000; ++i) add("long", 3000);
  EXPECT_GT(proper_shares()["long"], 0.9);
}

TEST_F(InsertSizes, EachCommonOrientationHasItsOwn) {
  for (int i = 0; i < 2000; ++i) i % 2 == 0 ? add("outward", 4000, true) : add("inward", 350);
  for (int i = 0; i < 5; ++i) add("stray", 4000);
  auto shares = proper_shares();
  EXPECT_GT(shares["outward"], 0.99);
  EXPECT_GT(shares["inward"], 0.99);
  EXPECT_EQ(shares["stray"], 0);
}

TEST_F(InsertSizes, EachReadGroupHasItsOwn) {
  for (int i = 0; i < 3000; ++i) i % 8 == 0 ? add("long\tRG:Z:b", 2000) : add("short\tRG:Z:a", 200);
  for (int i = 0; i < 5; ++i) add("stray\tRG:Z:a", 2000);
  write_pairs(pairs);
  output_of("samtools import -T RG -1 1.fq -2 2.fq -o reads.bam");
  for (const std::string arguments : {"1.fq 2.fq", "1.fq 2.fq -C", "reads.bam"}) {
    auto shares = proper_shares(arguments);
    EXPECT_GT(shares["long"], 0.99) << arguments;
    EXPECT_GT(shares["short"], 0.99) << arguments;
    EXPECT_EQ(shares["stray"], 0) << arguments;
  }
}

TEST_F(InsertSizes, NoOutputOptionChangesThem) {
  // Titles so long that blocks and epochs end early, and sizes that drift, so that any shift would show.
  for (int i = 0; i < 3000; ++i)
    add(fmt::format("r{} {}", i, std::string(i % 7 == 0 ? 9000 : 900, 'x')), 200 + i / 2);
  write_pairs(pairs);
  const std::string plain = digest_of("shrew map ref.fa 1.fq 2.fq");
  for (const std::string options : {"--unmapped rest", "-C", "-C --unmapped rest --memory 56M"})
    EXPECT_EQ(digest_of("shrew map ref.fa 1.fq 2.fq " + options), plain) << options;
}

TEST_F(InsertSizes, BwaIsNotGivenOneSizeForTwoLibraries) {
  for (int i = 0; i < 4000; ++i) add("r", i < 3500 ? 200 : 1500);
  write_pairs(pairs);
  EXPECT_THAT(
      output_of(
          "bwa index ref.fa; shrew filter ref.fa 1.fq 2.fq --then bwa-mem --then-index ref.fa | grep ID:bwa"),
      ::testing::Not(::testing::HasSubstr(" -I ")));
}

}  // namespace
}  // namespace shrew::test
