// shrew in bwa's place: the link, and the inputs that bwa takes.

#include <fmt/format.h>

#include <csignal>
#include <nlohmann/json.hpp>

#include "fixture/program.hpp"

namespace shrew::test {
namespace {

using ::testing::HasSubstr, ::testing::Not;

class DropIn : public ProgramTest {
 protected:
  DropIn() { output_of("mkdir link; ln -s $(which shrew) link/bwa"); }

  /// Every third pair has lost its second read, and singles.fq holds the first.
  void write_mixture() {
    const SimulatedPairs pairs = simulate_pairs(random, genome, 300, 3);
    Sequences mixed;
    Sequences singles;
    for (size_t i = 0; i < pairs.first.size(); ++i) {
      mixed.push_back(pairs.first[i]);
      (i % 3 == 0 ? singles : mixed).push_back(i % 3 == 0 ? pairs.first[i] : pairs.second[i]);
    }
    dir.write("mixed.fq", fastq_text(mixed));
    dir.write("singles.fq", fastq_text(singles));
  }
};

TEST_F(DropIn, TheLinkIndexesAndMaps) {
  const std::vector<SamRecord> expected = records_of("shrew map ref.fa 1.fq 2.fq");
  // As in nf-core, which finds the prefix by its .amb file.
  const Outcome outcome =
      run("PATH=$PWD/link:$PATH; mkdir -p index/genome; bwa index -a bwtsw -p index/genome ref.fa; rm -r "
          "ref.fa*\n"
          "bwa mem -t2 $(find index -name '*.amb' | sed 's/.amb$//') 1.fq 2.fq");
  EXPECT_TRUE(parse_sam(outcome.out) == expected) << outcome.err;
  EXPECT_THAT(outcome.err, HasSubstr("\n[M::bwa_idx_load_from_disk] read 0 ALT contigs\n"));
}

TEST_F(DropIn, TheLinkWritesTheHeaderOfBwa) {
  output_of(R"(bwa index -p real ref.fa; link/bwa index -p own ref.fa; echo two | tee own.alt > real.alt
               samtools dict ref.fa | grep ^@SQ > full.dict; cut -f 1-3 full.dict > plain.dict)");
  for (const std::string options :
       {"", R"(-R '@RG\tID:a\tSM:b' -H '@CO\tc' -H '@PG\tID:x')", "-H plain.dict", "-H full.dict"}) {
    // Only bwa's later releases write an @HD line.
    const std::string header = R"( 1.fq | grep ^@ | grep -v ^@HD | sed 's/\tVN:[^\t]*\tCL:.*//')";
    EXPECT_EQ(output_of(fmt::format("link/bwa mem {} own{}", options, header)),
              output_of(fmt::format("bwa mem {} real{}", options, header)));
  }
  EXPECT_THAT(output_of("link/bwa mem own 1.fq"), HasSubstr("\tPN:bwa\tVN:0.7.18-shrew-"));
  EXPECT_THAT(output_of("shrew mem own 1.fq"), HasSubstr("\tM5:"));
  EXPECT_TRUE(records_of("link/bwa mem own 1.fq --sort -o out.cram; samtools view out.cram") ==
              records_of("shrew mem own 1.fq --sort -o own.cram; samtools view own.cram"));
}

TEST_F(DropIn, PipelinesFindTheVersion) {
  // As nf-core's modules do.
  EXPECT_THAT(output_of("echo $(link/bwa 2>&1) | sed 's/^.*Version: //; s/Contact:.*$//'"),
              ::testing::MatchesRegex("0\\.7\\.18-shrew-[0-9.]+ \n"));
}

TEST_F(DropIn, AReadGroupMayHaveEmptyFields) {
  output_of("bwa index ref.fa");
  for (const std::string group : {R"(@RG\tID:a\tSM:\tPL:x\tLB:)", R"(@RG\tID:\tSM:b)"}) {
    const std::string arguments =
        fmt::format(" mem -R '{}' ref.fa 1.fq | grep -oP '^@RG.*|RG:Z:\\S*'", group);
    EXPECT_EQ(output_of("link/bwa" + arguments), output_of("bwa" + arguments));
    expect_refusal("shrew map ref.fa 1.fq -R '" + group + "'", "not a valid header line", 2);
  }
  for (const std::string name : {"a.sam", "a.bam", "a.cram"})
    EXPECT_EQ(output_of(fmt::format(R"(shrew mem -R '@RG\tID:a\t\tSM:\t' ref.fa 1.fq -o {0}
                                       samtools view -H {0} | grep ^@RG)",
                                    name)),
              "@RG\tID:a\tSM:\n");
}

TEST_F(DropIn, ReadsMayComeFromCommands) {
  const std::vector<SamRecord> expected = records_of("shrew mem ref.fa 1.fq 2.fq");
  EXPECT_TRUE(records_of("link/bwa mem ref.fa '<cat 1.fq' ' < gzip -c 2.f? | cat'") == expected);
  EXPECT_TRUE(records_of("shrew mem ref.fa '<cat' 2.fq < 1.fq") == expected);
  for (const std::string format : {"bam", "cram"})
    EXPECT_TRUE(records_of("shrew mem ref.fa '<samtools import -1 1.fq -2 2.fq -O " + format + "'") ==
                expected);
  for (const std::string command :
       {"map ref.fa", "aln ref.fa", "filter --rest r ref.fa", "count ref.fa", "mem ref.fa 1.fq -H"})
    expect_refusal("shrew " + command + " '<touch ran'", "No such file");
  EXPECT_FALSE(std::filesystem::exists(dir / "ran"));
}

TEST_F(DropIn, ACommandThatFailsFailsTheRun) {
  const std::string mem = "link/bwa mem -o out.bam ref.fa ";
  expect_refusal(mem + "'<cat 1.fq; exit 3'", "'<cat 1.fq; exit 3' exited with status 3");
  expect_refusal(mem + "1.fq '<cat 2.fq; exit 3' --sort --resume", "exited with status 3");
  expect_refusal(mem + "1.fq '<head -40 2.fq; kill -9 $$'", "was killed by signal 9");
  expect_refusal(mem + "'<cat absent.fq'", "cat: absent.fq: No such file");
  expect_refusal(mem + "'<no-such-program'", "exited with status 127");
  expect_refusal(mem + "'<head -c 5050 1.fq; exit 3'", "'<head -c 5050 1.fq; exit 3'");
  expect_refusal(mem + "'<yes'", "'<yes'");
  expect_refusal(mem + "'<'", "holds no command", 2);
}

TEST_F(DropIn, TheLinkSparesARealIndex) {
  EXPECT_EQ(run("bwa index ref.fa; md5sum ref.fa.* > sums; link/bwa index ref.fa; md5sum -c sums").status, 0);
}

TEST_F(DropIn, TheLinkSaysWhatItIsAndWhatToUseInstead) {
  expect_refusal("link/bwa", "\nVersion: 0.7.18-shrew-");
  expect_refusal("link/bwa bwasw ref.fa 1.fq", "'shrew sw'", 2);
  expect_refusal("link/bwa fastmap ref.fa 1.fq", "shrew smem", 2);
}

TEST_F(DropIn, TheFilterNeverHandsOnToShrew) {
  const std::string filter = "shrew filter ref.fa 1.fq 2.fq -e 1 --then bwa-mem --then-index ";
  const std::vector<SamRecord> expected = records_of("bwa index ref.fa; " + filter + "ref.fa");
  output_of(
      "mkdir copy; cp $(which shrew) copy/bwa; cp -P $(which shrew) link; link/bwa index -p own ref.fa");
  EXPECT_TRUE(records_of("PATH=$PWD/link:$PWD/copy:$PATH; " + filter + "ref.fa") == expected);
  expect_refusal("PATH=$PWD/link; " + filter + "ref.fa", "only shrew's own link");
  expect_refusal(filter + "own", "was indexed by shrew");
}

TEST_F(DropIn, SingleReadsMayLieAmongPairs) {
  write_mixture();
  const std::vector<SamRecord> records = records_of("shrew mem -p ref.fa mixed.fq | tee out.sam");
  const std::string kinds = " | samtools view -F 0x900 | awk '{ print $1, $2 % 2, int($2 / 64) }'";
  EXPECT_EQ(output_of("cat out.sam" + kinds),
            output_of("bwa index ref.fa; bwa mem -p ref.fa mixed.fq" + kinds));
  EXPECT_TRUE(records_of("samtools view -F 1 out.sam") == records_of("shrew map ref.fa singles.fq"));
  // This BAM starts with a single read.
  EXPECT_TRUE(records_of("samtools view -b out.sam | shrew map ref.fa -") == records);
  EXPECT_EQ(output_of("shrew filter -p ref.fa mixed.fq -e 1 --then bwa-mem --then-index ref.fa" + kinds),
            output_of("cat out.sam" + kinds));
  EXPECT_EQ(output_of("shrew map -p -T 999 ref.fa mixed.fq --unmapped rest -o /dev/null; zcat rest.fq.gz"),
            read_file(dir / "singles.fq"));
  EXPECT_EQ(output_of("zcat rest_1.fq.gz | wc -l; zcat rest_2.fq.gz | wc -l"), "800\n800\n");
}

TEST_F(DropIn, InterleavingIgnoresASecondFile) {
  write_mixture();
  const Outcome outcome = run("shrew mem -p ref.fa mixed.fq 2.fq");
  EXPECT_THAT(outcome.err, HasSubstr("2.fq is ignored"));
  EXPECT_TRUE(parse_sam(outcome.out) == records_of("shrew mem -p ref.fa mixed.fq"));
}

TEST_F(DropIn, ContigNamesMayHoldBracketsAndCommas) {
  const std::string letters = random_letters(random, 400);
  const std::string copy = with_mismatch(letters.substr(0, 200), 30);
  dir.write("odd.fa", fasta_text({{"chr1:5-405(+)", letters}, {"aac(6')-Ib,1", copy}, {"[b]", copy}}));
  dir.write("r.fq", fastq_text({{"r", letters.substr(0, 100)}}));
  for (const std::string name : {"out.sam", "out.bam", "out.cram"}) {
    const Outcome outcome = run(fmt::format("shrew mem odd.fa r.fq -o {0}; samtools view {0}", name));
    EXPECT_NE(outcome.err.find("warning: contig names"), std::string::npos);
    EXPECT_EQ(outcome.err.find("warning"), outcome.err.rfind("warning"));
    const SamRecord record = parse_sam(outcome.out).at(0);
    EXPECT_EQ(record.contig, "chr1:5-405(+)");
    EXPECT_EQ(record.tags.at("XA"), "[b],+1,100M,1;");
  }
  EXPECT_THAT(run("shrew index odd.fa").err, HasSubstr("warning: contig names"));
}

TEST_F(DropIn, CommentsKeepEveryTagButShrewsOwn) {
  dir.write("r.fq", fastq_text({{"r YS:Z:ACGT\tYC:Z:CT\tXM:Z:z\tNM:i:9", genome.substr(0, 100)}}));
  const SamRecord record = records_of("shrew mem -C ref.fa r.fq").at(0);
  EXPECT_EQ(record.tags.at("YS") + record.tags.at("YC") + record.tags.at("XM") + record.tags.at("NM"),
            "ACGTCTz0");
}

TEST_F(DropIn, AllHitsPassesAVeryLongReadThroughWholeAndUnmapped) {
  SimulatedPairs pairs = simulate_pairs(random, genome, 12, 0);
  pairs.first[1].letters = genome.substr(0, 10'001);
  for (size_t i = 4; i < 10; ++i)
    pairs.first[i].letters = pairs.second[i].letters = random_letters(random, 250'000, "ACGTN");
  write_pairs(pairs);
  const Outcome outcome =
      run("shrew map --all -e 0 ref.fa 1.fq 2.fq -t 2 --memory 64M -o out.bam --report r.json; samtools "
          "view out.bam");
  EXPECT_THAT(outcome.err, HasSubstr("warning: 13 reads are longer than 10000 bases"));
  const std::vector<SamRecord> records = parse_sam(outcome.out);
  ASSERT_EQ(records.size(), 24U);
  for (size_t i = 0; i < 12; ++i) {
    const SamRecord& record = records[2 * i];
    EXPECT_EQ(record.mapped(), pairs.first[i].letters.size() == 100) << i;
    EXPECT_TRUE(record.mapped() || (record.letters == pairs.first[i].letters &&
                                    record.qualities.size() == record.letters.size()))
        << i;
  }
  EXPECT_TRUE(records[3].mapped());
  EXPECT_TRUE(
      records_of("shrew map --all -e 0 ref.fa out.bam -o out.cram; shrew map --all -e 0 ref.fa out.cram") ==
      records);
#if !defined(__SANITIZE_ADDRESS__)
  EXPECT_LE(nlohmann::json::parse(read_file(dir / "r.json"))["peak_memory_bytes"], 64 * kMiB);
#endif
}

TEST_F(DropIn, SlipsGetAPointer) {
  EXPECT_EQ(output_of("shrew help map"), output_of("shrew map --help"));
  expect_refusal("bwa index ref.fa; shrew map ref.fa.bwt 1.fq",
                 "give the reference itself, such as ref.fa\n");
  expect_refusal("shrew map ref.fa 1.fq --memory 4", "did you mean --memory 4G?");
  expect_refusal("SHREW_MEMORY=1M link/bwa mem ref.fa 1.fq", "budget of 1M is too small");
}

TEST_F(DropIn, PipingIntoHeadEndsQuietly) {
  const Outcome outcome =
      run("shrew index ref.fa -v 1; while cat 1.fq; do :; done | shrew map ref.fa - --memory 200M --unmapped "
          "rest -v 2 | head -c 3");
  EXPECT_EQ(outcome.status, 128 + SIGPIPE);
  EXPECT_EQ(outcome.out + outcome.err, "@HD");
  EXPECT_THAT(output_of("ls -A"), Not(HasSubstr("rest")));
}

}  // namespace
}  // namespace shrew::test
