#include <set>

#include "fixture/program.hpp"
#include "support/old_index.hpp"
#include "support/oracles.hpp"

namespace shrew::test {
namespace {

class FilterCommand : public ProgramTest {
 protected:
  FilterCommand() {
    pairs = simulate_pairs(random, genome, 2500, 3);
    pairs.first.push_back({"short a comment", "ACGT"});
    pairs.second.push_back({"short", random_letters(random, 100)});
    pairs.first.push_back({"trimmed_away", random_letters(random, 100)});
    pairs.second.push_back({"trimmed_away", ""});
    pairs.first.push_back({"both_trimmed_away", ""});
    pairs.second.push_back({"both_trimmed_away", ""});
    write_pairs(pairs);
  }

  /// Every read has one primary record, in input order, from shrew or from `program`.
  void expect_merged(const std::string& then, const std::string& program, bool paired) {
    output_of("shrew filter ref.fa 1.fq " + std::string(paired ? "2.fq" : "") +
              " -o merged.bam -R '@RG\\tID:a\\tSM:s' --then " + then + " --then-index other");
    const std::string header = output_of("samtools view -H --no-PG merged.bam");
    EXPECT_THAT(header, ::testing::HasSubstr("@PG\tID:shrew\t"));
    EXPECT_THAT(header, ::testing::ContainsRegex("@PG\tID:" + program + "\tPN:" + program + "\tVN:[0-9]"));
    EXPECT_EQ(header.find(" -I ") != std::string::npos, paired);

    const std::vector<SamRecord> records = records_of("samtools view -F 0x900 merged.bam");
    const size_t mates = paired ? 2 : 1;
    ASSERT_EQ(records.size(), mates * pairs.first.size());
    std::map<std::string, int> placed_by;
    for (size_t i = 0; i < records.size(); ++i) {
      ASSERT_EQ(records[i].name, pairs.second[i / mates].name);
      ASSERT_EQ(records[i].tags.at("RG"), "a");
      ASSERT_EQ(records[i].tags.at("PG"), records[i / mates * mates].tags.at("PG"));
      ++placed_by[records[i].tags.at("PG")];
    }
    EXPECT_EQ(records.back().letters, "*");
    EXPECT_GT(placed_by["shrew"], 500);
    EXPECT_GT(placed_by[program], 100);
  }

  SimulatedPairs pairs;
};

TEST_F(FilterCommand, EachPairIsSettledOrHandedOnUnchanged) {
  const std::vector<SamRecord> records = records_of("shrew filter ref.fa 1.fq 2.fq -e 2 --rest rest");
  std::set<std::string> settled;
  for (const SamRecord& record : records) {
    ASSERT_LE(record.number("NM"), 2) << record;
    settled.insert(record.name);
  }
  EXPECT_EQ(records.size(), 2 * settled.size());
  EXPECT_GT(settled.size(), 500U);
  SimulatedPairs rest;
  Sequences interleaved;
  for (size_t i = 0; i < pairs.first.size(); ++i) {
    if (settled.contains(pairs.first[i].name)) continue;
    interleaved.push_back(rest.first.emplace_back(pairs.first[i]));
    interleaved.push_back(rest.second.emplace_back(pairs.second[i]));
  }
  EXPECT_TRUE(output_of("zcat rest_1.fq.gz") == fastq_text(rest.first));
  EXPECT_TRUE(output_of("zcat rest_2.fq.gz") == fastq_text(rest.second));
  EXPECT_TRUE(output_of("shrew filter ref.fa 1.fq 2.fq -e 2 --rest - -o /dev/null") ==
              fastq_text(interleaved));
}

TEST_F(FilterCommand, NoAlignmentAnywhereBeatsASettledRead) {
  const std::string small = genome.substr(0, 15'000);
  dir.write("ref.fa", fasta_text({{"one", small}}));
  write_pairs(simulate_pairs(random, small, 80, 3));
  const std::vector<SamRecord> records = records_of("shrew filter ref.fa 1.fq --rest rest");
  EXPECT_GT(records.size(), 40U);
  for (const SamRecord& record : records) {
    const Rescored own = rescore(record, small);
    EXPECT_EQ(own.score - own.clip_penalties,
              std::max(best_affine_score(record.letters, small, {}),
                       best_affine_score(reverse_complement(record.letters), small, {})))
        << record;
  }
}

TEST_F(FilterCommand, MaxPartialsLimitsTheSearchThatSettlesAReadFromARepeat) {
  const std::string body = random_letters(random, 130);
  const std::string read = body + random_letters(random, 20);
  std::string letters = read;
  letters += repeated(body + random_letters(random, 20), 500 * read.size());
  dir.write("ref.fa", fasta_text({{"one", letters}}));
  dir.write("1.fq", fastq_text({{"read", read}}));
  // The seed table would settle the read first.
  output_of("shrew index ref.fa");
  drop_seed_table(dir / "ref.fa.shrew");
  EXPECT_THAT(records_of("shrew filter ref.fa 1.fq --rest rest --max-partials 1"), ::testing::IsEmpty());
  const std::vector<SamRecord> records = records_of("shrew filter ref.fa 1.fq --rest rest");
  ASSERT_EQ(records.size(), 1U);
  EXPECT_EQ(records[0].position, 0);
  EXPECT_GE(records[0].mapq, 40);
}

TEST_F(FilterCommand, BwaMapsTheRest) {
  output_of("bwa index -p other ref.fa");
  for (const bool paired : {true, false}) expect_merged("bwa-mem --then-args '-k 17 -a'", "bwa", paired);
}

TEST_F(FilterCommand, Bowtie2MapsTheRest) {
  output_of("bowtie2-build -q ref.fa other");
  for (const bool paired : {true, false}) expect_merged("bowtie2", "bowtie2", paired);
  expect_merged("bowtie2 --end-to-end -e 2", "bowtie2", true);
  expect_refusal("shrew filter ref.fa 1.fq --end-to-end --alt ref.alt --rest rest", "all contigs alike", 2);
}

TEST_F(FilterCommand, Bowtie2IsToldOfAnyOrientation) {
  const std::string unique = random_letters(random, 60'000);
  dir.write("ref.fa", fasta_text({{"one", unique}}));
  output_of("bowtie2-build -q ref.fa other");
  for (const std::string orientation : {"RF", "FF", "RR"}) {
    SimulatedPairs library;
    for (int number = 0; number < 1500; ++number) {
      std::string fragment = unique.substr(pick(random, 0, 59'000), pick(random, 580, 620));
      if (number % 2 == 0) fragment = reverse_complement(fragment);
      std::string left = fragment.substr(0, 70);
      std::string right = fragment.substr(fragment.size() - 110);
      if (number % 5 == 0) left = with_mismatch(left, 40);
      if (orientation == "RF") left = reverse_complement(left);
      if (orientation == "RR") std::swap(left, right);
      library.first.push_back({std::to_string(number), left});
      library.second.push_back({std::to_string(number), right});
    }
    write_pairs(library);
    const std::vector<SamRecord> records =
        records_of("shrew filter ref.fa 1.fq 2.fq -e 0 --then bowtie2 --then-index other");
    ASSERT_EQ(records.size(), 3000U);
    int proper = 0;
    for (size_t i = 0; i < records.size(); ++i) {
      ASSERT_EQ(records[i].flag & 0xc0, i % 2 == 0 ? 0x40 : 0x80) << records[i];
      ASSERT_EQ(records[i].letters.size(), (i % 2 == 0 ? library.first : library.second)[0].letters.size());
      proper += records[i].tags.at("PG") == "bowtie2" && (records[i].flag & 2) != 0 ? 1 : 0;
    }
    EXPECT_GT(proper, 560) << orientation;
  }
}

TEST_F(FilterCommand, OnlyTheFaultyReleaseOfBowtie2IsWarnedOf) {
  output_of("bowtie2-build -q ref.fa other; mkdir fake; head -n 40 1.fq > few.fq");
  dir.write("fake/bowtie2", "#!/bin/sh\n[ $1 = --version ] && echo version $VERSION || exec $REAL \"$@\"\n");
  for (const std::string version : {"2.5.0", "2.5.1"})
    EXPECT_EQ(output_of("export REAL=$(command -v bowtie2) VERSION=" + version +
                        "; chmod +x fake/*; PATH=$PWD/fake:$PATH shrew filter ref.fa few.fq -o out.bam "
                        "--then bowtie2 --then-index other 2>&1")
                      .find("has a bug") != std::string::npos,
              version == "2.5.0");
}

TEST_F(FilterCommand, MissingProgramOrOtherReferenceIsRefused) {
  const std::string filter = "shrew filter ref.fa 1.fq 2.fq -o out.bam --then-index other --then ";
  expect_refusal("PATH=$(dirname $(command -v shrew)); " + filter + "bwa-mem", "cannot run bwa");
  expect_refusal(filter + "bowtie2", "is not an index of bowtie2");
  for (const std::string change : {"'$ s/A/C/'", "s/two/2/", "'5,$ d'"}) {
    output_of("sed " + change +
              " ref.fa > other.fa; bwa index -p other other.fa; bowtie2-build -q other.fa other");
    for (const std::string program : {"bwa-mem", "bowtie2"})
      expect_refusal(filter + program, "different reference");
  }
}

TEST_F(FilterCommand, DeathOfTheOtherMapperFailsTheRun) {
  const std::string filter =
      "shrew filter ref.fa 1.fq 2.fq -e 0 -o out.bam --then bwa-mem --then-index other";
  output_of("bwa index -p other ref.fa; mkdir fake");
  expect_refusal(filter + " --then-args '-x nonsense'", "unknown read type");
  // One dies without reading, one falls silent halfway, and one fails after its last record.
  for (const auto& [body, words] : {std::pair("echo out of memory >&2; kill -9 $$", "out of memory"),
                                    std::pair("$REAL \"$@\" | head -n 100", "stopped before"),
                                    std::pair("$REAL \"$@\"; exit 3", "status 3")}) {
    dir.write("fake/bwa", std::string("#!/bin/sh\n") + body + "\n");
    expect_refusal("export REAL=$(command -v bwa); chmod +x fake/bwa; PATH=$PWD/fake:$PATH " + filter, words);
  }
}

}  // namespace
}  // namespace shrew::test
