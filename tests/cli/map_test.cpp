#include <fmt/format.h>

#include <nlohmann/json.hpp>
#include <regex>

#include "fixture/program.hpp"

namespace shrew::test {
namespace {

using ::testing::HasSubstr;

class MapCommand : public ProgramTest {};

TEST_F(MapCommand, BuildsAMissingIndexAndWritesEachFormat) {
  const std::vector<SamRecord> records = records_of("shrew map ref.fa 1.fq 2.fq");
  EXPECT_GE(records.size(), 2000U);
  for (const std::string name : {"out.sam", "out.bam", "out.cram"})
    EXPECT_TRUE(records_of(fmt::format("shrew map ref.fa.shrew 1.fq 2.fq -o {0} && samtools view {0}",
                                       name)) == records)
        << name;
}

TEST_F(MapCommand, RecordsDoNotDependOnThreadsBudgetOrIoMode) {
  write_pairs(simulate_pairs(random, genome, 5000, 5));
  const std::string map = "shrew map ref.fa 1.fq 2.fq ";
  const std::string digest = " | grep -v ^@PG | md5sum";
  const std::string expected = output_of(map + digest);
  for (const std::string options : {"-t 1 --memory 64M --io mmap", "-t 2 --memory 64M --io read --drop-cache",
                                    "-t 7 --memory 64M --io mmap --drop-cache", "-t 1 --memory 4G --io read",
                                    "-t 2 --memory 4G --io mmap", "-t 7 --memory 4G --io read"})
    EXPECT_EQ(output_of((map + options).append(digest)), expected) << options;
}

TEST_F(MapCommand, ThreadsShareInflatingAndCompressing) {
  write_pairs(simulate_pairs(random, genome, 12'000, 1));
  output_of("gzip -1k 1.fq 2.fq; shrew index ref.fa");
  const auto report = nlohmann::json::parse(
      output_of("shrew map ref.fa 1.fq.gz 2.fq.gz -t 4 --memory 2G -o out.bam --report /dev/stdout"));
  EXPECT_GT(report["serial_seconds"]["inflate"], 0);
  EXPECT_TRUE(output_of("samtools view out.bam; rm out.bam") ==
              output_of("shrew map ref.fa 1.fq 2.fq -t 1 | samtools view"));

  const std::string map = " > bad.gz; shrew map ref.fa bad.gz -t 4 --memory 2G -o out.bam";
  expect_refusal("head -c -5000 1.fq.gz" + map, "truncated");
  expect_refusal("{ head -c -8 1.fq.gz; printf 12345678; }" + map, "corrupt");
  expect_refusal("sed '8002s/./1/' 1.fq | gzip -1" + map, "record 2001");
}

TEST_F(MapCommand, InterleavedPipeGivesTheSameRecords) {
  EXPECT_TRUE(records_of("paste -d '\\n' <(paste - - - - <1.fq) <(paste - - - - <2.fq) | tr '\\t' '\\n' | "
                         "gzip | shrew map -p ref.fa -") == records_of("shrew map ref.fa 1.fq 2.fq"));
}

TEST_F(MapCommand, SamtoolsFindsNothingToCorrect) {
  std::string ambiguous = genome;
  for (size_t at = 0; at < ambiguous.size(); at += pick(random, 1, 300)) ambiguous[at] = "NRYK"[at % 4];
  dir.write("ref.fa", fasta_text({{"one", ambiguous}}));
  SimulatedPairs pairs = simulate_pairs(random, genome, 500, 4);
  pairs.first.push_back({"ambiguous", ambiguous.substr(5000, 400)});
  pairs.second.push_back({"ambiguous", random_letters(random, 100)});
  write_pairs(pairs);
  for (const std::string mode : {"", " --all -e 2"}) {
    const std::vector<SamRecord> records =
        records_of("shrew map ref.fa 1.fq 2.fq -o out.sam" + mode + " && cat out.sam");
    EXPECT_TRUE(records_of("samtools calmd out.sam ref.fa") == records);
  }
  const std::vector<SamRecord> records = records_of("shrew map ref.fa 1.fq 2.fq | tee out.sam");
  const std::vector<SamRecord> fixed = records_of("samtools fixmate -O sam out.sam -");
  ASSERT_EQ(fixed.size(), records.size());
  const auto mate_fields = [](const SamRecord& record) {
    return std::tie(record.flag, record.position, record.mate_position, record.template_length);
  };
  for (size_t i = 0; i < fixed.size(); ++i)
    ASSERT_EQ(mate_fields(fixed[i]), mate_fields(records[i])) << records[i];
}

TEST_F(MapCommand, OutputGoesThroughAVariantCallingPipeline) {
  std::string sample = genome.substr(0, 3000);
  const size_t variant = 1500;
  write_pairs(simulate_pairs(random, with_mismatch(sample, variant), 600, 0));
  EXPECT_THAT(
      output_of("shrew map ref.fa 1.fq 2.fq -R '@RG\\tID:a\\tSM:s\\tPL:ILLUMINA' -o out.bam\n"
                "samtools fixmate -m out.bam - | samtools sort | samtools markdup - marked.bam\n"
                "bcftools mpileup -f ref.fa marked.bam | bcftools call -mv | grep -v '^#' | cut -f 1,2"),
      "one\t" + std::to_string(variant + 1) + "\n");
}

TEST_F(MapCommand, PicardFindsNoErrors) {
  // Chimeras, half-mapped pairs, overlaps, clips at contig ends and reads too short to map.
  SimulatedPairs pairs = simulate_pairs(random, genome, 500, 5);
  for (size_t i = 0; i < 200; ++i) {
    std::string& letters = (i % 2 == 0 ? pairs.first : pairs.second)[i].letters;
    const std::array<std::string, 5> odd = {
        letters.substr(0, 60) + genome.substr(i * 700, 50), random_letters(random, 100),
        reverse_complement(pairs.first[i].letters), genome.substr(99'940, 100), letters.substr(0, 10)};
    letters = odd[i % odd.size()];
  }
  write_pairs(pairs);
  EXPECT_THAT(output_of("shrew map ref.fa 1.fq 2.fq -R '@RG\\tID:a\\tSM:s\\tPL:ILLUMINA' -o out.bam\n"
                        "PicardCommandLine ValidateSamFile I=out.bam"),
              HasSubstr("No errors found"));
}

TEST_F(MapCommand, AgreesWithBwaWhereBwaIsSure) {
  const std::vector<SamRecord> own = records_of("shrew map ref.fa 1.fq 2.fq | samtools view -F 0x900");
  const std::vector<SamRecord> theirs =
      records_of("bwa index ref.fa && bwa mem ref.fa 1.fq 2.fq | samtools view -F 0x900");
  ASSERT_EQ(own.size(), theirs.size());
  int sure = 0;
  int same = 0;
  for (size_t i = 0; i < own.size(); ++i) {
    if (theirs[i].mapq < 30) continue;
    ++sure;
    same += own[i].contig == theirs[i].contig && std::abs(own[i].position - theirs[i].position) <= 20 ? 1 : 0;
  }
  EXPECT_GT(sure, 1500);
  EXPECT_GE(same, sure * 998 / 1000);
}

TEST_F(MapCommand, ScoringOptionsMeanWhatTheyDoInBwa) {
  dir.write("r.fq", fastq_text({{"r", with_mismatch(genome.substr(0, 25), 12) + genome.substr(25, 25) +
                                          genome.substr(53, 50)}}));
  output_of("bwa index ref.fa");
  for (const std::string options : {"", "-A 2", "-B 2 -O 3,9 -E 2,1", "-A 3 -B 5 -L 20,1", "-T 95"}) {
    const SamRecord own = records_of("shrew map ref.fa r.fq " + options).at(0);
    const SamRecord theirs = records_of("bwa mem " + options + " ref.fa r.fq").at(0);
    ASSERT_EQ(own.cigar, theirs.cigar) << options;
    EXPECT_EQ(own.mapped() ? own.number("AS") : 0, theirs.number("AS")) << options;
  }
}

TEST_F(MapCommand, UnmappedReadsAreWrittenUnchanged) {
  const std::string host = genome.substr(0, 50);
  const std::string foreign = random_letters(random, 50);
  const Sequences first = {{"host", host}, {"half x", host}, {"foreign y", foreign}};
  write_pairs({first, {{"host", reverse_complement(host)}, {"half", foreign}, {"foreign", foreign}}});
  EXPECT_EQ(output_of("shrew map ref.fa 1.fq 2.fq --unmapped rest -o /dev/null && zcat rest_1.fq.gz"),
            fastq_text({first[2]}));
  EXPECT_EQ(output_of("shrew map ref.fa 1.fq 2.fq --unmapped rest --unmapped-if either -o /dev/null && zcat "
                      "rest_1.fq.gz"),
            fastq_text({first[1], first[2]}));
  EXPECT_EQ(output_of("shrew map ref.fa 1.fq --unmapped rest -o /dev/null && zcat rest.fq.gz"),
            fastq_text({first[2]}));
}

TEST_F(MapCommand, ShardsTogetherHoldTheRecordsOfOneRun) {
  write_pairs(simulate_pairs(random, genome, 6000, 3));
  const std::string whole = output_of("shrew map ref.fa 1.fq 2.fq | samtools view | sort");
  EXPECT_TRUE(output_of("for i in 1 2 3; do shrew map ref.fa 1.fq 2.fq --shard $i/3 | samtools view | tee "
                        "$i.sam; done | sort") == whole);
  EXPECT_NEAR(std::stod(output_of("wc -l < 2.sam")), 4000, 200);
}

TEST_F(MapCommand, SmallestBudgetThatIsNamedIsKept) {
#if defined(__SANITIZE_ADDRESS__)
  GTEST_SKIP() << "the sanitizer's own memory counts as resident";
#endif
  // Poly-A against poly-A has far more hits than fit.
  dir.write("ref.fa", fasta_text({{"one", genome}, {"tail", std::string(60'000, 'A')}}));
  dir.write("a.fq", fastq_text(Sequences(4, {"a", std::string(50, 'A')})));
  output_of("shrew index ref.fa");
  for (const std::string job :
       {"1.fq 2.fq -t 7 -o out.bam", "1.fq -t 2 -o out.cram", "a.fq --all -e 1 -o out.bam"}) {
    const Outcome refusal = run("shrew map ref.fa --memory 1M " + job);
    std::smatch smallest;
    ASSERT_TRUE(
        std::regex_search(refusal.err, smallest, std::regex("smallest that would do is (--memory \\d+M)")))
        << refusal.err;
    const auto report = nlohmann::json::parse(
        output_of("shrew map ref.fa --report /dev/stdout " + job + " " + smallest[1].str()));
    EXPECT_LE(report["peak_memory_bytes"], report["memory_budget_bytes"]) << job;
  }
}

TEST_F(MapCommand, DefaultBudgetFitsAnAddressSpaceLimit) {
#if defined(__SANITIZE_ADDRESS__)
  GTEST_SKIP() << "the sanitizer reserves terabytes of address space";
#endif
  EXPECT_EQ(output_of("ulimit -v 250000; shrew map ref.fa 1.fq 2.fq -t 2 | samtools view -c -F 0x900"),
            "2000\n");
}

TEST_F(MapCommand, HelpGivesEachCommandsOwnDefaults) {
  EXPECT_THAT(output_of("shrew map --help"), HasSubstr("[3, or by read length with --all]"));
  EXPECT_THAT(output_of("shrew filter --help"), ::testing::Not(HasSubstr("--all")));
}

TEST_F(MapCommand, CapOnAllIsReported) {
  EXPECT_THAT(run("shrew map ref.fa 1.fq --all -e 3 --text-switch 0 --max-partials 2").err,
              HasSubstr("cut short by --max-partials"));
}

TEST_F(MapCommand, EmptyInputGivesAHeaderAndAWarning) {
  const Outcome outcome = run(": > none.fq; shrew map ref.fa none.fq");
  EXPECT_EQ(outcome.status, 0);
  EXPECT_THAT(outcome.out, HasSubstr("@SQ\tSN:gap\tLN:500\tM5:"));
  EXPECT_THAT(outcome.err, HasSubstr("warning"));
}

TEST_F(MapCommand, BadInputLeavesNoOutput) {
  write_pairs(simulate_pairs(random, genome, 6000, 0));
  for (const std::string memory : {" --memory 64M", " --memory 1G"}) {
    expect_refusal("head -n -4 2.fq > short.fq; shrew map ref.fa 1.fq short.fq -o out.bam" + memory,
                   "short.fq");
    expect_refusal("head -c -9 1.fq > cut.fq; shrew map ref.fa cut.fq -o out.bam" + memory, "record 6000");
  }
  expect_refusal("shrew map 1.fq ref.fa -o out.bam", "swapped");
  expect_refusal("shrew map ref.fa missing.fq -o out.bam", "missing.fq: No such file");
  expect_refusal("cp 1.fq in.sam; shrew map ref.fa in.sam -o ./in.sam", "in.sam");
  dir.write("long.fq", fastq_text({{"r", random_letters(random, 250'001)}}));
  expect_refusal("shrew map --all ref.fa long.fq -o out.bam", "250000");
}

TEST_F(MapCommand, WrongUsageHasStatusTwo) {
  for (const std::string options :
       {"--memory lots", "-t 0", "--shard 3/2", "-I x", "-k 0", "-o out.txt", "-R ID:a", "-a --all"})
    expect_refusal("shrew map ref.fa 1.fq " + options, "shrew: ", 2);
  expect_refusal("shrew", "a command is needed", 2);
}

TEST_F(MapCommand, OutputTroubleIsReportedInTheSystemsWords) {
  output_of("shrew index ref.fa");
  expect_refusal("shrew map ref.fa 1.fq 2.fq > /dev/full", "No space left on device");
  expect_refusal("ulimit -f 20; shrew map ref.fa 1.fq 2.fq -o out.bam", "File too large");
}

TEST_F(MapCommand, LossOfAMappedFileIsAMessageAndNoBusError) {
  expect_refusal(
      "shrew index ref.fa\n"
      "{ for i in $(seq 40); do cat 1.fq; done; truncate -s 0 ref.fa.shrew/forward.bwt; cat 1.fq; } |\n"
      "  shrew map ref.fa - --io mmap --memory 1G -o out.bam",
      "cannot read a mapped index file");
}

TEST_F(MapCommand, InterruptLeavesNothingBehind) {
  const std::string before = output_of("shrew index ref.fa; mkfifo reads; ls -A");
  EXPECT_EQ(
      output_of("set -m; shrew map ref.fa reads -o out.bam --memory 64M & exec 3> reads; cat 1.fq 1.fq >&3\n"
                "kill -INT $!; if wait $!; then echo finished; fi; ls -A"),
      before);
}

}  // namespace
}  // namespace shrew::test
