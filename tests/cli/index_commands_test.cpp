#include <fstream>
#include <nlohmann/json.hpp>

#include "fixture/program.hpp"

namespace shrew::test {
namespace {

class IndexCommands : public ProgramTest {
 protected:
  IndexCommands() { output_of("shrew index ref.fa"); }

  void flip_bit(std::string_view file, uint64_t bit) const {
    std::fstream stream(dir / "ref.fa.shrew" / file, std::ios::in | std::ios::out | std::ios::binary);
    const int byte = stream.seekg(static_cast<std::streamoff>(bit / 8)).get();
    stream.seekp(static_cast<std::streamoff>(bit / 8)).put(static_cast<char>(byte ^ 1 << bit % 8));
  }
};

TEST_F(IndexCommands, ExtractPrintsWhatSamtoolsDoes) {
  const std::string regions = " one gap:490-500 two:1,000-1,200 one:99990-200000 two:49000";
  EXPECT_TRUE(output_of("shrew extract ref.fa" + regions) ==
              output_of("samtools faidx -n 60 ref.fa" + regions));
  expect_refusal("shrew extract ref.fa three:1-5", "no contig named three");
  expect_refusal("shrew extract ref.fa gap:501-600", "only 500 bases");
  expect_refusal("shrew extract ref.fa one:9-x", "CONTIG:START-END");
}

TEST_F(IndexCommands, InfoListsTheContigsAsSamtoolsDoes) {
  const auto info = nlohmann::json::parse(output_of("shrew info --json ref.fa.shrew"));
  EXPECT_EQ(info["bases"], genome.size() + 500);
  EXPECT_EQ(info["ambiguous_bases"], 500);
  EXPECT_EQ("M5:" + info["contigs"][2]["md5"].get<std::string>() + "\n",
            output_of("samtools dict ref.fa | tail -n 1 | cut -f 4"));
}

TEST_F(IndexCommands, M5IsThatOfSamtoolsHoweverTheFastaIsSpelled) {
  dir.write("a.fa", fasta_text({{"masked", random_letters(random, 300'000, "ACGTXacgtx")}}) +
                        ">rna\r\nACGU acgu\t\r\n\r\n  UU\r\n>iupac\nRYKMSWBDHVN\nrykmswbdhvn\n");
  dir.write("b.fa", ">added\nACGTUX");
  const std::string columns = " | grep ^@SQ | cut -f 2-4";
  const Outcome outcome = run(
      "shrew index a.fa -o both; shrew index b.fa -o both --append; shrew verify --deep both 2> /dev/null\n"
      "shrew map both 1.fq" +
      columns);
  EXPECT_EQ(outcome.out, output_of("cat a.fa b.fa | samtools dict" + columns)) << outcome.err;
}

TEST_F(IndexCommands, IndexWithAnotherM5IsUsedWithAWarning) {
  // Older releases made this very index of the FASTA with X.
  EXPECT_THAT(run("shrew count ref.fa 1.fq").err, ::testing::Not(::testing::HasSubstr("M5")));
  output_of("sed -i '/^>/! s/N/X/g' ref.fa");
  for (int time = 0; time < 2; ++time) {
    const Outcome outcome = run("shrew map ref.fa 1.fq");
    EXPECT_EQ(outcome.status, 0);
    EXPECT_THAT(outcome.err, ::testing::HasSubstr("the M5 of contig gap"));
  }
  EXPECT_THAT(run("shrew index ref.fa; shrew map ref.fa 1.fq").err,
              ::testing::Not(::testing::HasSubstr("M5")));
}

TEST_F(IndexCommands, SymbolicLinkFindsTheIndexBesideItselfOrElseBesideItsTarget) {
  output_of("mkdir -p a/b; ln -s ../ref.fa a/near.fa; ln -s ../near.fa a/b/far.fa");
  const std::string sa_sample =
      "shrew info --json a/b/far.fa | grep -o 'sa_sample[^,]*' | head -n 1 | tr -dc 0-9";
  EXPECT_TRUE(records_of("shrew map a/b/far.fa 1.fq") == records_of("shrew map ref.fa 1.fq"));
  EXPECT_EQ(
      output_of("shrew count a/b/far.fa 1.fq > /dev/null; shrew verify a/b/far.fa; find a -name '*.shrew'"),
      "");
  EXPECT_EQ(output_of(sa_sample), "8");
  EXPECT_EQ(output_of("shrew index a/near.fa --sa-sample 16; " + sa_sample), "16");
  EXPECT_EQ(output_of("shrew index a/b/far.fa --sa-sample 32; " + sa_sample), "32");
  // The target's folder may be someone else's.
  EXPECT_EQ(output_of("find . -name '*.shrew' | xargs rm -r; shrew map a/b/far.fa 1.fq > /dev/null; find . "
                      "-name '*.shrew'"),
            "./a/b/far.fa.shrew\n");
  expect_refusal("ln -s loop.fa loop.fa; shrew map loop.fa 1.fq", "loop.fa");
}

TEST_F(IndexCommands, AppendedIndexMapsLikeOneBuiltInOneGo) {
  output_of(
      "head -n 2 ref.fa > a.fa; tail -n +3 ref.fa | gzip > b.fa.gz\n"
      "shrew index a.fa -o grown; shrew index b.fa.gz -o grown --append; shrew verify --deep grown\n"
      "shrew index a.fa b.fa.gz -o both");
  const std::vector<SamRecord> expected = records_of("shrew map ref.fa 1.fq 2.fq");
  EXPECT_TRUE(records_of("shrew map grown 1.fq 2.fq") == expected);
  EXPECT_TRUE(records_of("shrew map both 1.fq 2.fq") == expected);
}

TEST_F(IndexCommands, BuildInManyBlocksStaysWithinItsBudget) {
#if defined(__SANITIZE_ADDRESS__)
  GTEST_SKIP() << "the sanitizer's own memory counts as resident";
#endif
  dir.write("big.fa", fasta_text({{"big", random_letters(random, 6'000'000)}}));
  const auto report =
      nlohmann::json::parse(output_of("shrew index big.fa --memory 28M -t 3 --report /dev/stdout"));
  EXPECT_GT(report["blocks"], 4);
  EXPECT_LE(report["peak_memory_bytes"], 28 * kMiB);
}

TEST_F(IndexCommands, SeveralJobsOnANewFastaShareOneBuild) {
  const std::vector<std::string> digests =
      split(output_of("rm -r ref.fa.shrew; for i in 1 2 3; do shrew map ref.fa 1.fq | md5sum & done; wait; "
                      "shrew verify --deep ref.fa"),
            '\n');
  EXPECT_THAT(digests, ::testing::ElementsAre(digests.at(0), digests.at(0),
                                              output_of("shrew map ref.fa 1.fq | md5sum | tr -d '\\n'")));
}

TEST_F(IndexCommands, FlippedBitIsFoundByVerifyAndNeverChangesARecord) {
  const std::string map = "shrew map ref.fa.shrew 1.fq --text-switch 1 | grep -v ^@PG";
  const std::string expected = output_of(map);
  for (const auto& entry : std::filesystem::directory_iterator(dir / "ref.fa.shrew")) {
    const std::string file = entry.path().filename();
    const uint64_t bit = random() % (8 * entry.file_size());
    flip_bit(file, bit);
    expect_refusal("shrew verify ref.fa.shrew", file);
    const Outcome outcome = run(map);
    EXPECT_TRUE(outcome.status == 0 ? outcome.out == expected
                                    : outcome.status == 1 && outcome.err.find(file) != std::string::npos)
        << file;
    flip_bit(file, bit);
  }
  output_of("shrew verify --deep ref.fa --memory 40M");
}

TEST_F(IndexCommands, UnusableIndexIsRefused) {
  const std::string map = "; shrew map copy 1.fq -o out.bam";
  const std::string copy = "rm -rf copy; cp -r ref.fa.shrew copy; ";
  expect_refusal(copy + "truncate -s -1 copy/forward.sa" + map, "forward.sa is truncated");
  expect_refusal(copy + "rm copy/text" + map, "text: No such file");
  expect_refusal(copy + "rm copy/manifest.json" + map, "not a shrew index");
  expect_refusal(copy + "sed -i 's/\"version\": 3/\"version\": 5/' copy/manifest.json" + map, "newer shrew");
  expect_refusal("bwa index -p other ref.fa; shrew map other 1.fq -o out.bam", "another tool");
  expect_refusal("shrew map other.bwt 1.fq -o out.bam", "other.bwt");
}

TEST_F(IndexCommands, IndexOfAnOlderFastaIsRefused) {
  output_of("cp ref.fa original; touch ref.fa; shrew map ref.fa 1.fq -o /dev/null");
  for (const std::string change : {"sed -i '$ s/A/C/' ref.fa", "printf '>new\\nACGT\\n' >> ref.fa",
                                   "sed -i 's/>two/>2/' ref.fa", "sleep 0.05; sed -i '5,$ d' ref.fa"})
    expect_refusal("cp original ref.fa; " + change + "; shrew map ref.fa 1.fq -o out.bam",
                   "no longer matches");
}

TEST_F(IndexCommands, IndexOfFormatVersionOneStillOpens) {
  const std::string fixture = SHREW_TEST_DATA "/format-1";
  output_of("shrew verify --deep " + fixture + "/index --tmp .");
  EXPECT_EQ(output_of("shrew extract " + fixture + "/index first second"),
            read_file(fixture + "/reference.fa"));
  const std::string read = output_of("tail -n +2 " + fixture + "/reference.fa | sed -n 3p");
  dir.write("r.fa", ">r\n" + read);
  const SamRecord record = records_of("shrew map " + fixture + "/index r.fa --tmp .").at(0);
  EXPECT_EQ(record.position, 120);
  EXPECT_EQ(record.cigar, "60M");
}

TEST_F(IndexCommands, IndexOfFormatVersionThreeOpensAndIsWhatAnUpgradeGives) {
  const std::string fixture = SHREW_TEST_DATA "/format-3/index";
  output_of("shrew verify --deep " + fixture +
            " --tmp .; cp -r " SHREW_TEST_DATA "/format-1/index old.shrew");
  EXPECT_EQ(nlohmann::json::parse(output_of("shrew info --json old"))["seed_length"], 0);
  output_of("shrew index --upgrade old; diff -r old.shrew " + fixture);
  const auto info = nlohmann::json::parse(output_of("shrew info --json old"));
  EXPECT_EQ(info["format_version"], 3);
  EXPECT_EQ(info["seed_length"], 19);
  EXPECT_EQ(info["seed_bytes"], std::filesystem::file_size(fixture + "/seeds"));
}

TEST_F(IndexCommands, MappingToAnIndexWithoutASeedTableSaysOnceHowToAddOne) {
  output_of("cp -r " SHREW_TEST_DATA "/format-1/index old.shrew");
  const auto notes_of = [&](const std::string& command) {
    return output_of("shrew " + command + " old 1.fq 2>&1 > out.sam | { grep -c -e --upgrade || true; }");
  };
  EXPECT_EQ(notes_of("map"), "1\n");
  EXPECT_EQ(notes_of("map --fast"), "1\n");
  EXPECT_EQ(notes_of("aln"), "0\n");
  output_of("shrew index --upgrade old");
  EXPECT_EQ(notes_of("map"), "0\n");
  expect_refusal("shrew map --fast --all old 1.fq", "--fast does not apply to --all", 2);
  for (const std::string option : {"-e 5", "--max-partials 9"})
    expect_refusal("shrew map --fast old 1.fq " + option, "do not apply to --fast", 2);
}

TEST_F(IndexCommands, UpgradeLeavesOtherIndexesAlone) {
  output_of("shrew index --color ref.fa -o colors; cp -r colors before");
  for (const std::string index : {"ref.fa", "colors"})
    EXPECT_THAT(run("shrew index --upgrade " + index).err, ::testing::HasSubstr("needs no upgrade"));
  output_of("diff -r before colors; test ! -e colors/seeds; shrew verify --deep colors");
  EXPECT_EQ(nlohmann::json::parse(output_of("shrew info --json colors"))["format_version"], 2);
  expect_refusal("shrew index --upgrade absent.fa", "No such file");
  expect_refusal("shrew index --upgrade ref.fa -o other", "takes one index", 2);
}

}  // namespace
}  // namespace shrew::test
