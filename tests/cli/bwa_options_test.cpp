// The options of `bwa mem`, with bwa as the oracle.

#include <fmt/format.h>

#include <set>

#include "fixture/program.hpp"

namespace shrew::test {
namespace {

using ::testing::HasSubstr;

class BwaOptions : public ProgramTest {
 protected:
  BwaOptions() {
    // `element` has three copies, with 0, 1 and 3 mismatches.
    dir.write(
        "ref.fa",
        fasta_text({{"a the\tfirst", text},
                    {"b", dna(300) + element + dna(900) + with_mismatch(element, 50) + dna(900) +
                              with_mismatch(with_mismatch(with_mismatch(element, 25), 30), 75) + dna(300)}}));
    output_of("bwa index ref.fa");
  }

  [[nodiscard]] std::string dna(size_t length) { return random_letters(random, length); }
  /// Ordinary pairs, from which bwa learns the insert size, and then one more.
  void write_pairs_ending_in(const std::string& first, const std::string& second) {
    SimulatedPairs pairs = simulate_pairs(random, text, 100, 0);
    pairs.first.push_back({"r", first});
    pairs.second.push_back({"r", second});
    write_pairs(pairs);
  }
  void write_read(const std::string& letters) const { dir.write("r.fq", fastq_text({{"r", letters}})); }

  /// shrew's records of the read named r, which are expected to lie where bwa's do, with the same flags.
  std::vector<SamRecord> like_bwa(const std::string& arguments) {
    const auto records_from = [&](const std::string& program) {
      std::vector<SamRecord> records = records_of(program + " mem " + arguments);
      std::erase_if(records, [](const SamRecord& record) { return record.name != "r"; });
      return records;
    };
    const auto places_of = [](const std::vector<SamRecord>& records) {
      std::multiset<std::string> places;
      // bwa gives an unmapped read its mate's strand.
      for (const SamRecord& one : records)
        places.insert(fmt::format("{} {} {} {} {} {}",
                                  one.flag & ~((one.flag & 4) << 2 | (one.flag & 12 ? 32 : 0)), one.contig,
                                  one.position, one.cigar, one.letters.size(), one.mapq >= 10));
      return places;
    };
    std::vector<SamRecord> own = records_from("shrew");
    EXPECT_EQ(places_of(own), places_of(records_from("bwa"))) << arguments;
    return own;
  }

  const std::string text = dna(30'000);
  const std::string element = dna(100);
};

TEST_F(BwaOptions, TakeGetoptsGrammarAndSpellMap) {
  write_pairs_ending_in(text.substr(100, 40) + text.substr(9000, 60), element);
  const std::vector<SamRecord> expected =
      records_of("shrew map -5 -S -P -M -T 0 --xa-limit 1,9 -O 5,7 ref.fa 1.fq 2.fq");
  for (const std::string line :
       {"mem -5SPM -t4 -T0 -h 1,9 -O5,7 ref.fa 1.fq 2.fq", "mem ref.fa -SP5MT0 1.fq -h1:9 2.fq -O 5/7 -t 0",
        "mem -MM5SP -T -1 -O5,7 -h1,9 -f out.txt -- ref.fa 1.fq 2.fq && cat out.txt",
        "map -5SPM -T0 -O5,7 --xa-limit=1,9 ref.fa 1.fq 2.fq"})
    EXPECT_TRUE(records_of("shrew " + line) == expected) << line;
  EXPECT_FALSE(records_of("shrew mem ref.fa 1.fq 2.fq") == expected);
}

TEST_F(BwaOptions, NoneIsTakenForAFileOrForTheHelp) {
  for (const std::string line :
       {"map -h 5", "map -Mh5,200", "filter -h 5", "filter -5SP", "mem -3", "mem -c", "mem -x long"}) {
    const Outcome outcome = run("shrew " + line + " ref.fa 1.fq");
    EXPECT_EQ(outcome.status, 2) << line << outcome.err;
    EXPECT_EQ(outcome.out, "") << line;
  }
  EXPECT_THAT(output_of("shrew map -h"), HasSubstr("--xa-limit"));
}

TEST_F(BwaOptions, ThoseOfEffortGetOneNote) {
  write_read(element);
  const Outcome outcome = run("shrew mem -c 250 -w200 -r 1.5 -y 20 -d 100 -W 0 -K 1e8 -1 ref.fa r.fq");
  EXPECT_THAT(outcome.err, HasSubstr("no effect here: -1 -W -c -d -r -y\n"));
  EXPECT_TRUE(parse_sam(outcome.out) == records_of("shrew mem ref.fa r.fq"));
}

TEST_F(BwaOptions, FivePrimePartIsThePrimary) {
  write_read(reverse_complement(text.substr(100, 40)) + text.substr(9000, 70));
  EXPECT_FALSE(like_bwa("ref.fa r.fq").at(0).reversed());
  EXPECT_TRUE(like_bwa("-5 ref.fa r.fq").at(0).reversed());
}

TEST_F(BwaOptions, SupplementaryMapqIsCappedUnlessKept) {
  write_read(element.substr(52) + text.substr(9000, 40));
  // bwa breaks the primary's tie in another way.
  for (const std::string program : {"shrew", "bwa"}) {
    EXPECT_LE(records_of(program + " mem ref.fa r.fq").at(1).mapq, 10) << program;
    EXPECT_GE(records_of(program + " mem -q ref.fa r.fq").at(1).mapq, 30) << program;
  }
}

TEST_F(BwaOptions, RescueCanBeSkipped) {
  std::string seedless = text.substr(5200, 100);
  for (size_t at = 6; at < 96; at += 8) seedless = with_mismatch(seedless, at);
  write_pairs_ending_in(text.substr(5000, 100), reverse_complement(seedless));
  EXPECT_TRUE(like_bwa("ref.fa 1.fq 2.fq").at(1).mapped());
  EXPECT_EQ(like_bwa("-P ref.fa 1.fq 2.fq").at(1).flag, 145);
  EXPECT_FALSE(like_bwa("-S ref.fa 1.fq 2.fq").at(1).mapped());
  EXPECT_FALSE(like_bwa("-m0 ref.fa 1.fq 2.fq").at(1).mapped());
}

TEST_F(BwaOptions, LeastScoreSparesTheMateOfAGoodRead) {
  write_pairs_ending_in(text.substr(5000, 100),
                        reverse_complement(text.substr(5260, 40)) + std::string(60, 'N'));
  EXPECT_TRUE(like_bwa("-T 50 ref.fa 1.fq 2.fq").at(1).mapped());
  EXPECT_FALSE(like_bwa("-T 50 -P ref.fa 1.fq 2.fq").at(1).mapped());
}

TEST_F(BwaOptions, PairingCanBeSkippedOrWeighed) {
  // The second read fits perfectly far away, and with so many mismatches beside its mate.
  const auto write_with = [&](size_t mismatches) {
    std::string far = text.substr(5200, 100);
    for (size_t i = 0; i < mismatches; ++i) far = with_mismatch(far, 30 + 7 * i);
    dir.write("ref.fa", fasta_text({{"a", text}, {"far", dna(200) + far + dna(200)}}));
    output_of("bwa index ref.fa && shrew index ref.fa");
    write_pairs_ending_in(text.substr(5000, 100), reverse_complement(far));
  };
  const auto contigs_with = [&](const std::string& options) {
    const auto of = [&](const std::string& program) {
      return records_of(program + " mem " + options + " ref.fa 1.fq 2.fq").back().contig;
    };
    return of("shrew") + " " + of("bwa");
  };
  write_with(2);
  EXPECT_EQ(contigs_with(""), "a a");
  EXPECT_EQ(contigs_with("-P"), "far far");
  EXPECT_EQ(contigs_with("-U 5"), "far far");
  EXPECT_EQ(output_of("shrew mem -P ref.fa 1.fq 2.fq | samtools view -c -f 2"), "0\n");
  write_with(6);
  EXPECT_EQ(contigs_with(""), "far far");
  EXPECT_EQ(contigs_with("-U 100"), "a a");
}

TEST_F(BwaOptions, OtherHitsBecomeSecondaryRecords) {
  write_read(element);
  const std::vector<SamRecord> records = like_bwa("-a ref.fa r.fq");
  ASSERT_GE(records.size(), 2U);
  EXPECT_FALSE(records[0].tags.contains("XA"));
  EXPECT_EQ(records[1].flag, 256);
  EXPECT_EQ(records[1].letters, "*");
  EXPECT_EQ(like_bwa("-a -T 99 ref.fa r.fq").size(), 1U);
  EXPECT_EQ(records_of("shrew mem -a -D 0.9 ref.fa r.fq").size(), 2U);
  for (const std::string name : {"out.bam", "out.cram"})
    EXPECT_TRUE(records_of(fmt::format("shrew mem -a ref.fa r.fq -o {0} && samtools view {0}", name)) ==
                records)
        << name;
}

TEST_F(BwaOptions, AProperPairHasNoSecondaryRecords) {
  const std::string copy = text.substr(5200, 100);
  dir.write("ref.fa", fasta_text({{"a", text}, {"copy", dna(200) + copy + dna(200)}}));
  output_of("bwa index ref.fa");
  write_pairs_ending_in(text.substr(5000, 100), reverse_complement(copy));
  EXPECT_EQ(like_bwa("-a ref.fa 1.fq 2.fq").size(), 2U);
  EXPECT_EQ(records_of("shrew mem -aP ref.fa 1.fq 2.fq | grep '^r\t'").size(), 3U);
}

TEST_F(BwaOptions, AlternativesAreLimitedAndScored) {
  write_read(element);
  const auto tag_with = [&](const std::string& options, const std::string& key = "XA",
                            const std::string& program = "shrew") {
    return records_of(program + " mem " + options + " ref.fa r.fq").at(0).tags[key];
  };
  EXPECT_EQ(tag_with("-h 2"), "b,+1301,100M,1;b,+2301,100M,3;");
  for (const std::string options : {"-h 2", "-h 1", "-h 0"})
    EXPECT_EQ(tag_with(options), tag_with(options, "XA", "bwa")) << options;
  EXPECT_EQ(tag_with("-z 0.9"), "b,+1301,100M,1;");
  EXPECT_EQ(tag_with("-u"), "");
  EXPECT_EQ(tag_with("-u", "XB"), "b,+1301,100M,1,95,0;b,+2301,100M,3,85,0;");
}

TEST_F(BwaOptions, CommentOfTheContigIsATag) {
  write_read(text.substr(100, 100));
  const std::string expected = records_of("bwa mem -V ref.fa r.fq").at(0).tags.at("XR");
  EXPECT_EQ(records_of("shrew mem -V ref.fa r.fq").at(0).tags.at("XR"), expected);
  EXPECT_EQ(records_of("ln -s $(which shrew) bwa; ./bwa index -p other ref.fa; ./bwa mem -V other r.fq")
                .at(0)
                .tags.at("XR"),
            expected);
  expect_refusal("shrew index ref.fa -o lone.shrew; shrew mem -V lone r.fq", "-V needs the FASTA");
}

TEST_F(BwaOptions, PresetsGiveScoresUnlessThoseAreGiven) {
  write_read(with_mismatch(text.substr(0, 60), 30) + text.substr(63, 60));
  std::set<int> scores;
  for (const std::string options : {"", "-x intractg", "-B 2 -x intractg", "-x pacbio", "-x ont2d -O 3"}) {
    const int score = like_bwa(options + " ref.fa r.fq").at(0).number("AS");
    EXPECT_EQ(score, records_of("bwa mem " + options + " ref.fa r.fq").at(0).number("AS")) << options;
    scores.insert(score);
  }
  EXPECT_EQ(scores.size(), 5U);
}

TEST_F(BwaOptions, AShortSeedMapsPrimers) {
  for (const std::string& primer :
       {text.substr(700, 18), reverse_complement(with_mismatch(text.substr(800, 23), 11))}) {
    write_read(primer);
    EXPECT_FALSE(like_bwa("-T 16 ref.fa r.fq").at(0).mapped());
    const SamRecord own = records_of("shrew mem -k 5 -T 16 ref.fa r.fq").at(0);
    const SamRecord theirs = records_of("bwa mem -k 5 -T 16 ref.fa r.fq").at(0);
    EXPECT_EQ(std::tie(own.flag, own.position, own.cigar),
              std::tie(theirs.flag, theirs.position, theirs.cigar));
    EXPECT_TRUE(own.mapped());
  }
}

TEST_F(BwaOptions, NoClippedAlignmentIsShorterThanASeed) {
  write_read(text.substr(100, 17) + std::string(8, 'N') + text.substr(9000, 35) + std::string(20, 'N'));
  EXPECT_EQ(like_bwa("-T 0 ref.fa r.fq").size(), 1U);
  EXPECT_FALSE(like_bwa("-k 40 ref.fa r.fq").at(0).mapped());
}

TEST_F(BwaOptions, BudgetsAndShardsAgreeUnderEachOption) {
  SimulatedPairs pairs = simulate_pairs(random, genome, 1500, 6);
  for (size_t i = 0; i < pairs.first.size(); i += 3)
    pairs.first[i].letters.replace(0, 45, genome.substr(i * 90, 45));
  std::string interleaved;
  for (size_t i = 0; i < pairs.first.size(); ++i)
    interleaved +=
        fastq_text(i % 7 == 0 ? Sequences{pairs.first[i]} : Sequences{pairs.first[i], pairs.second[i]});
  dir.write("both.fq", interleaved);
  dir.write("alt.fa",
            fasta_text({{"one x", genome}, {"one_alt y", mutated(random, genome.substr(0, 50'000), 250)}}));
  dir.write("alt.fa.alt", "one_alt\n");
  for (const std::string options :
       {"-5SP -T0 -V", "-aq -U 60 -k 14", "-P -h 50 -z 0.5 -u -x intractg", "-jS"}) {
    const std::string mem = "shrew mem -p alt.fa both.fq " + options;
    const std::string whole = output_of(mem + " --memory 2G | samtools view | sort");
    EXPECT_TRUE(output_of("for i in 1 2; do " + mem +
                          " --shard $i/2 -t $i --memory 64M --drop-cache | samtools view; done | sort") ==
                whole)
        << options;
  }
}

}  // namespace
}  // namespace shrew::test
