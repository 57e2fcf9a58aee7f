#include "fixture/program.hpp"
#include "support/old_index.hpp"

namespace shrew::test {
namespace {

using ::testing::HasSubstr, ::testing::StartsWith;

class LongReadCommands : public ProgramTest {
 protected:
  LongReadCommands() { dir.write("long.fa", fasta_text({{"one", unique}})); }

  const std::string unique = random_letters(random, 700'000);
};

TEST_F(LongReadCommands, WriteAHugeCigarInEveryFormat) {
  std::string letters;
  for (size_t at = 0; at < unique.size(); at += 20) letters += unique.substr(at, at % 200 == 0 ? 20 : 19);
  for (size_t at = 0; at < letters.size(); at += 200) letters.insert(at + 30, "A");
  dir.write("r.fq", fastq_text({{"r", letters}}));
  const std::vector<SamRecord> expected = records_of("shrew map long.fa r.fq");
  ASSERT_EQ(expected.size(), 1U);
  ASSERT_GT(expected[0].operations().size(), 65'535U);
  for (const std::string output : {"out.bam", "out.bam --sort", "out.sam --sort", "out.cram --sort"})
    EXPECT_TRUE(records_of("shrew map long.fa r.fq -o " + output + "; samtools view " +
                           output.substr(0, output.find(' '))) == expected)
        << output;
  EXPECT_EQ(output_of("samtools view -c out.bam one:699000; samtools calmd out.bam long.fa 2>&1 > /dev/null"),
            "1\n");
}

TEST_F(LongReadCommands, KeepBaseModificationsOfAnySize) {
  const std::string letters = reverse_complement(unique.substr(300'000, 200'000)) + unique.substr(0, 5000);
  std::string sites = "MM:Z:C+m?";
  std::string probabilities = "ML:B:C";
  const auto site_count = std::ranges::count(letters, 'C');
  for (int site = 0; site < site_count; ++site) {
    sites += ",0";
    probabilities += "," + std::to_string(site % 256);
  }
  dir.write("r.fq", fastq_text({{"r " + sites + ";\t" + probabilities, letters}}));
  const std::vector<SamRecord> records = records_of("shrew map -C long.fa r.fq");
  ASSERT_EQ(records.size(), 2U);
  EXPECT_TRUE("MM:Z:" + records[0].tags.at("MM") == sites + ";");
  for (const SamRecord& record : records) {
    const auto cytosines = std::ranges::count(record.letters, record.reversed() ? 'G' : 'C');
    EXPECT_EQ(std::ranges::count(record.tags.at("MM"), ','), cytosines);
    EXPECT_EQ(std::ranges::count(record.tags.at("ML"), ','), cytosines);
  }
  EXPECT_TRUE(records_of("samtools import -T MM,ML r.fq -o r.bam; shrew map long.fa r.bam") == records);
}

TEST_F(LongReadCommands, WritePaf) {
  dir.write("r.fq",
            fastq_text({{"long", reverse_complement(unique.substr(1000, 2000) + unique.substr(3100, 2000)) +
                                     std::string(50, 'N')},
                        {"none", random_letters(random, 100)},
                        {"short", with_mismatch(unique.substr(9000, 100), 50)}}));
  const std::vector<std::string> lines =
      split(output_of("shrew map long.fa r.fq -o out.paf; cat out.paf"), '\n');
  ASSERT_GE(lines.size(), 2U);
  EXPECT_THAT(
      lines[0],
      StartsWith("long\t4050\t0\t4000\t-\tone\t700000\t1000\t5100\t4000\t4100\t60\ttp:A:P\tNM:i:100\t"));
  EXPECT_THAT(lines[1], StartsWith("short\t100\t0\t100\t+\tone\t700000\t9000\t9100\t99\t100\t60\t"));
  EXPECT_THAT(lines[1], HasSubstr("\tcg:Z:100M"));
  expect_refusal("shrew map long.fa r.fq --sort -o out.paf", "PAF cannot be sorted", 2);
}

TEST_F(LongReadCommands, PresetsSetTheScores) {
  dir.write("r.fq", fastq_text({{"r", with_mismatch(unique.substr(0, 2000), 1000)}}));
  for (const auto& [options, score] : {std::pair("", 3994),
                                       {"-x map-ont", 3994},
                                       {"-x map-hifi", 1995},
                                       {"-x pacbio", 3994},
                                       {"-x ont2d", 3994},
                                       {"-x intractg", 1990},
                                       {"-B 6", 1993}})
    EXPECT_EQ(records_of(std::string("shrew mem long.fa r.fq ") + options).at(0).number("AS"), score)
        << options;
}

TEST_F(LongReadCommands, ShardsAndCheckpointsGiveTheSameRecords) {
  Sequences reads;
  for (size_t number = 0; number < 200; ++number)
    reads.push_back({std::to_string(number),
                     mutated(random, unique.substr(number * 3000, number % 3 == 0 ? 100 : 12'000), 2)});
  dir.write("r.fq", fastq_text(reads));
  const std::string whole = output_of("shrew map long.fa r.fq | grep -v ^@ | sort | cksum");
  EXPECT_EQ(
      output_of("for i in 1 2; do shrew map long.fa r.fq --shard $i/2; done | grep -v ^@ | sort | cksum"),
      whole);
  EXPECT_EQ(output_of("shrew map long.fa r.fq --memory 64M --sort --resume -o out.bam; samtools view out.bam "
                      "| sort | cksum"),
            whole);
}

TEST_F(LongReadCommands, RefuseWhatTheyWouldNotSearch) {
  dir.write("r.fq", fastq_text({{"short", unique.substr(0, 100)}, {"long", unique}}));
  const Outcome outcome = run("shrew map long.fa r.fq --memory 48M -o out.bam");
  EXPECT_EQ(outcome.status, 1);
  const size_t advice = outcome.err.rfind("--memory ");
  ASSERT_NE(advice, std::string::npos) << outcome.err;
  EXPECT_EQ(records_of("shrew map long.fa r.fq -x map-ont " + outcome.err.substr(advice)).at(1).cigar,
            "700000M");

  const std::string resuming = "shrew map long.fa r.fq --resume -o late.bam ";
  const std::string message = run(resuming + "--memory 56M").err;
  ASSERT_THAT(message, testing::HasSubstr("5000000 bases need --memory"));
  EXPECT_EQ(
      output_of(resuming + message.substr(message.rfind("--memory ")) + "samtools view late.bam | cut -f 6"),
      "100M\n700000M\n");

  dir.write("huge.fa", fasta_text({{"r", repeated("ACGGT", 5'000'001)}}));
  expect_refusal("shrew map long.fa huge.fa --memory 1G -o out.bam", "limit of 5000000 bases");
  dir.write("r.fq", fastq_text({{"long", unique.substr(0, 10'001)}}));
  expect_refusal("shrew aln long.fa r.fq --unmapped rest -f out.bam", "without a search");
  drop_seed_table(dir / "long.fa.shrew");
  expect_refusal("shrew map long.fa r.fq -o out.bam", "shrew index --upgrade");
  dir.write("r.fq", fastq_text({{"r", unique.substr(0, 3000)}}));
  EXPECT_EQ(records_of("shrew map long.fa r.fq").at(0).cigar, "3000M");
}

}  // namespace
}  // namespace shrew::test
