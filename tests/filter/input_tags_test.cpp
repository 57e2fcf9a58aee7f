#include <fmt/format.h>

#include <algorithm>

#include "fixture/program.hpp"

namespace shrew::test {
namespace {

using InputTags = ProgramTest;

TEST_F(InputTags, FollowAChimeraThroughEitherMapperWithItsHistory) {
  const std::string left = random_letters(random, 3000);
  dir.write("two.fa", fasta_text({{"one", left}}));
  const std::string read = left.substr(100, 90) + reverse_complement(left.substr(2000, 60));
  const std::string original = random_letters(random, read.size(), "#+5?I");
  // Only the read's first and last C are modified, so each part has one.
  dir.write("in.sam", fmt::format("@PG\tID:bwa\n@CO\tkept\nr\t4\t*\t0\t0\t*\t*\t0\t0\t{}\t{}\tOQ:Z:{}\t"
                                  "MM:Z:C+m,0,{};\tML:B:C,11,22\n",
                                  read, original, original, std::ranges::count(read, 'C') - 2));
  output_of("samtools view --no-PG -o in.bam in.sam; bwa index -p other two.fa");

  for (const std::string command : {"map", "filter --then bwa-mem --then-index other"}) {
    const std::vector<SamRecord> records =
        records_of("shrew " + command + " two.fa in.bam -o out.sam; cat out.sam");
    ASSERT_EQ(records.size(), 2) << command;
    ASSERT_LT(records[1].letters.size(), 70);
    for (const SamRecord& record : records) EXPECT_EQ(record.tags.at("OQ"), record.qualities) << command;
    EXPECT_EQ(output_of("samtools mpileup -M -Q 0 out.sam | grep -o 'm[0-9]*]'"), "m11]\nm22]\n") << command;
    EXPECT_THAT(output_of("cat out.sam"),
                ::testing::ContainsRegex("@PG\tID:bwa\n@CO\tkept\n@PG\tID:shrew\t[^\n]*\tPP:bwa\t"));
    if (command != "map") {
      EXPECT_EQ(records[0].tags.at("PG"), "bwa.1");
    }
  }
}

}  // namespace
}  // namespace shrew::test
