#include <fmt/format.h>

#include "core/bases.hpp"
#include "fixture/program.hpp"

namespace shrew::test {
namespace {

using ::testing::HasSubstr;

class AlnCommand : public ProgramTest {
 protected:
  static std::string colors_of(const std::string& letters) {
    std::string colors = "T";
    for (size_t at = 0; at < letters.size(); ++at)
      colors += static_cast<char>('0' + (base_of(letters[at]) ^ base_of(at > 0 ? letters[at - 1] : 'T')));
    return colors;
  }
  static std::string color_fastq(const std::string& name, const std::string& colors) {
    return fmt::format("@{}\n{}\n+\n{}\n", name, colors, std::string(colors.size() - 1, '5'));
  }
};

TEST_F(AlnCommand, AgreesWithBwaOnPlacesTagsAndMapq) {
  Sequences reads;
  for (int number = 0; number < 1500; ++number) {
    std::string letters = genome.substr(pick(random, 0, 99'000), pick(random, 25, 70));
    for (size_t left = pick(random, 0, 3); left > 0; --left)
      letters = with_mismatch(letters, random() % letters.size());
    if (number % 10 == 0) letters.erase(pick(random, 8, 14), 1);
    reads.push_back({std::to_string(number), number % 2 == 0 ? letters : reverse_complement(letters)});
  }
  dir.write("r.fq", fastq_text(reads));
  const std::vector<SamRecord> own = records_of("shrew aln -n 0.01 -o 2 -l 1024 ref.fa r.fq");
  const std::vector<SamRecord> theirs =
      records_of("bwa index ref.fa; bwa aln -n 0.01 -o 2 -l 1024 ref.fa r.fq | bwa samse ref.fa - r.fq");
  ASSERT_EQ(own.size(), theirs.size());
  const auto essence = [](SamRecord record) {
    if (record.tags["X0"] != "1") return record.tags["XT"];
    return fmt::format("{} {} {} {} {} {} {}", record.flag, record.position, record.mapq, record.tags["X1"],
                       record.tags["XM"], record.tags["XO"], record.tags["XG"]);
  };
  size_t same = 0;
  for (size_t i = 0; i < own.size(); ++i) {
    EXPECT_TRUE(own[i].mapped() || !theirs[i].mapped()) << theirs[i];
    same += essence(own[i]) == essence(theirs[i]) ? 1 : 0;
  }
  EXPECT_GE(same, own.size() * 99 / 100);
}

TEST_F(AlnCommand, PairsAreRescuedAndDoNotDependOnHowTheWorkIsSplit) {
  SimulatedPairs pairs = simulate_pairs(random, genome, 3000, 2);
  for (size_t i = 0; i < 3000; i += 10)
    for (size_t at = 3; at < 95; at += 11)
      pairs.second[i].letters = with_mismatch(pairs.second[i].letters, at);
  write_pairs(pairs);
  const std::string aln = "shrew aln ref.fa 1.fq 2.fq -r '@RG\\tID:a\\tSM:s\\tPL:ILLUMINA' ";
  const std::string records = output_of(aln + "| samtools view | sort");
  EXPECT_TRUE(output_of("for i in 1 2; do " + aln +
                        "--shard $i/2 --memory 64M -t 3 | samtools view; done | sort") == records);
  EXPECT_GT(std::stoi(output_of(aln + "| samtools view -f 2 | grep -c XT:A:M")), 250);
  EXPECT_EQ(output_of(aln + "-s | grep -c XT:A:M || true"), "0\n");
  EXPECT_GT(std::stoi(output_of(aln + "--sort --resume -f out.bam; samtools view -c -f 2 out.bam")), 5700);
  EXPECT_THAT(output_of("PicardCommandLine ValidateSamFile I=out.bam"), HasSubstr("No errors found"));
}

TEST_F(AlnCommand, TakesReadsFromTwelveBases) {
  dir.write("r.fa", fasta_text({{"twelve", genome.substr(777, 12)}, {"eleven", genome.substr(777, 11)}}));
  for (const std::string command : {"aln -n 0", "map --all -e 0"}) {
    const std::vector<SamRecord> records = records_of("shrew " + command + " ref.fa r.fa");
    EXPECT_TRUE(records.front().mapped() && !records.back().mapped()) << command;
  }
}

TEST_F(AlnCommand, WrongUsageHasStatusTwo) {
  for (const std::string options :
       {"-n 1.5", "-n -1", "-o out.bam", "-f out.sai", "-q -1", "-B 64", "-M 0", "--quals 2.fq"})
    expect_refusal("shrew aln ref.fa 1.fq " + options, "shrew: ", 2);
}

TEST_F(AlnCommand, ColorsAreDecodedOnBothStrands) {
  const std::string plain = random_letters(random, 3000);
  dir.write("c.fa", fasta_text({{"c", plain.substr(0, 1000) + "NN" + plain.substr(1002)}}));
  const std::string variant = with_mismatch(plain.substr(1100, 50), 40);
  std::string misread = colors_of(plain.substr(200, 50));
  misread[20] = static_cast<char>(misread[20] ^ 1);
  misread[45] = '.';
  const std::string deleted = plain.substr(2000, 38) + plain.substr(2039, 12);
  dir.write("r.fq", color_fastq("start", colors_of(plain.substr(0, 50))) +
                        color_fastq("variant", colors_of(reverse_complement(variant))) +
                        color_fastq("misread", misread) + color_fastq("deleted", colors_of(deleted)) +
                        color_fastq("foreign", colors_of(random_letters(random, 50))));
  const std::vector<SamRecord> records =
      records_of("shrew index --color c.fa; shrew aln c.fa r.fq | tee out.sam");
  ASSERT_EQ(records.size(), 5U);
  const auto essence = [&](size_t number) {
    return std::tuple(records[number].flag, records[number].position, records[number].letters,
                      records[number].number("NM"), records[number].number("CM"));
  };
  EXPECT_EQ(essence(0), std::tuple(0, 1, plain.substr(1, 48), 0, 0));
  EXPECT_EQ(essence(1), std::tuple(16, 1101, variant.substr(1, 48), 1, 2));
  EXPECT_EQ(essence(2), std::tuple(0, 201, plain.substr(201, 48), 0, 2));
  EXPECT_EQ(records[2].qualities.substr(16, 4), "I!!I");
  EXPECT_EQ(records[2].tags.at("CS"), misread);
  EXPECT_EQ(std::pair(records[3].letters, records[3].number("NM")), std::pair(deleted.substr(1, 48), 1));
  EXPECT_FALSE(records[4].mapped());
  EXPECT_TRUE(records_of("samtools calmd out.sam c.fa") == records);
}

TEST_F(AlnCommand, EachFormOfColorsGivesTheSamePairs) {
  std::array<std::string, 2> fastq;
  for (int number = 0; number < 200; ++number) {
    std::string fragment = genome.substr(pick(random, 0, 98'000), pick(random, 1400, 1500));
    if (number % 2 == 0) fragment = reverse_complement(fragment);
    fastq[0] += color_fastq(fmt::format("1_{}_F3", number), colors_of(fragment.substr(fragment.size() - 40)));
    fastq[1] += color_fastq(fmt::format("1_{}_R3", number), colors_of(fragment.substr(0, 40)));
  }
  dir.write("1.fq", fastq[0]);
  dir.write("2.fq", fastq[1]);
  const std::string columns = " | samtools view | cut -f 1-15";
  const std::string expected =
      output_of("shrew index --color ref.fa; shrew aln ref.fa 1.fq 2.fq | tee out.sam" + columns);
  EXPECT_GT(std::stoi(output_of("samtools view -c -f 2 out.sam")), 390);
  output_of(R"(for i in 1 2; do
      awk 'NR % 2 == 0 { $0 = substr($0, NR % 4 == 2 ? 3 : 2) } 1' $i.fq | sed '2~4 y/0123/ACGT/' > letters$i.fq
      sed '4~4 s/^/!/' $i.fq > archive$i.fq
      { echo '# Title: run'; sed -n '1~4 s/@/>/p; 2~4 p' $i.fq; } > $i.csfasta
      sed -n '1~4 s/@/>/p; 4~4 s/5/20 /gp' $i.fq > ${i}_QV.qual
    done)");
  for (const std::string files :
       {"letters1.fq letters2.fq", "archive1.fq archive2.fq", "1.csfasta 2.csfasta"})
    EXPECT_TRUE(output_of(("shrew aln ref.fa " + files).append(columns)) == expected) << files;

  expect_refusal("shrew aln ref.fa 1.csfasta --quals 2_QV.qual -f out.bam",
                 "does not have its qualities next");
  expect_refusal("sed -i '4 s/20 //' 1_QV.qual; shrew aln ref.fa 1.csfasta -f out.bam",
                 "record 2 ('1_1_F3'): it has 40 colours but 39");
  expect_refusal("sed '6 s/$/7/; 8 s/$/5/' 1.fq | shrew aln ref.fa - -f out.bam", "is no colour");
  expect_refusal("head -n 7 1.fq | shrew aln ref.fa - -f out.bam", "ends in the middle");
}

TEST_F(AlnCommand, OtherCommandsRefuseAnIndexOfColors) {
  output_of("shrew index --color ref.fa; shrew verify --deep ref.fa; shrew info ref.fa | grep color_space");
  for (const std::string command :
       {"map ref.fa 1.fq", "mem ref.fa 1.fq", "filter ref.fa 1.fq --rest rest -o out.bam",
        "count ref.fa 1.fq", "smem ref.fa 1.fq", "sw ref.fa 1.fq", "hapdiv ref.fa 1.fq", "extract ref.fa one",
        "index --append ref.fa -o ref.fa.shrew"})
    expect_refusal("shrew " + command, "ref.fa.shrew is a colour space index");
}

TEST_F(AlnCommand, IndexOfFormatVersionTwoStillOpens) {
  const std::string fixture = SHREW_TEST_DATA "/format-2/index";
  const std::string letters = output_of("sed -n 4p " SHREW_TEST_DATA "/format-1/reference.fa").substr(0, 60);
  dir.write("r.fq", color_fastq("r", colors_of(letters)));
  const SamRecord record =
      records_of(fmt::format("shrew verify --deep {0} --tmp .; shrew aln {0} r.fq --tmp .", fixture)).at(0);
  EXPECT_EQ(std::pair(record.position, record.letters), std::pair(int64_t{121}, letters.substr(1, 58)));
}

}  // namespace
}  // namespace shrew::test
