// The link's aln, samse and sampe, beside those of the real bwa.

#include <fmt/format.h>

#include "fixture/program.hpp"

namespace shrew::test {
namespace {

class BwaAln : public ProgramTest {
 protected:
  /// The reference has no repeats, so each record is settled.
  BwaAln() {
    dir.write("plain.fa", fasta_text({{"plain", plain}}));
    output_of(
        "mkdir link; ln -s $(which shrew) link/bwa; bwa index -p real plain.fa; link/bwa index plain.fa");
  }

  /// Pairs of 80 bases in a.fq and b.fq, with tails of any quality. Every seventh has failed Illumina's
  /// filter.
  void write_reads(size_t first_barcode = 0, size_t second_barcode = 0, char lowest_quality = '!') {
    std::array<std::string, 2> fastq;
    for (int number = 0; number < 200; ++number) {
      std::string fragment = plain.substr(pick(random, 0, 29'000), pick(random, 280, 320));
      if (number % 2 == 0) fragment = reverse_complement(fragment);
      for (const int mate : {0, 1}) {
        std::string letters = (mate == 0 ? fragment : reverse_complement(fragment)).substr(0, 80);
        letters = with_mismatch(letters, pick(random, 0, 79));
        if (number % 25 == 0) letters = random_letters(random, 80);
        letters.insert(0, random_letters(random, mate == 0 ? first_barcode : second_barcode));
        std::string qualities;
        for (const size_t good = pick(random, 20, 90); qualities.size() < letters.size();)
          qualities += static_cast<char>(lowest_quality + pick(random, 2, qualities.size() < good ? 40 : 20));
        fastq[mate] += fmt::format("@r{} {}:{}:0:ACGT\n{}\n+\n{}\n", number, mate + 1,
                                   number % 7 == 0 ? 'Y' : 'N', letters, qualities);
      }
    }
    dir.write("a.fq", fastq[0]);
    dir.write("b.fq", fastq[1]);
  }

  /// Runs `script` with both programs, each with its index in $ref, and returns the link's records.
  std::vector<SamRecord> expect_same_as_bwa(const std::string& script) {
    const auto essence = [](SamRecord record) {
      return fmt::format("{} {} {} {} {} {} {} BC:{} XC:{} MD:{} RG:{}", record.name, record.flag,
                         record.position, record.mapq, record.cigar, record.letters, record.qualities,
                         record.tags["BC"], record.tags["XC"], record.tags["MD"], record.tags["RG"]);
    };
    const std::vector<SamRecord> theirs = records_of("ref=real; " + script);
    std::vector<SamRecord> own = records_of("PATH=$PWD/link:$PATH ref=plain.fa; " + script);
    EXPECT_EQ(own.size(), theirs.size()) << script;
    EXPECT_FALSE(own.empty()) << script;
    for (size_t i = 0; i < std::min(own.size(), theirs.size()) && !HasFailure(); ++i)
      EXPECT_EQ(essence(own[i]), essence(theirs[i])) << script;
    return own;
  }

  const std::string plain = random_letters(random, 30'000);
};

TEST_F(BwaAln, SingleReadsComeThroughFilesAndPipes) {
  write_reads();
  expect_same_as_bwa(
      "bwa aln -t 2 -L -f a.sai $ref a.fq; bwa samse -r '@RG\\tID:a' -f out $ref a.sai a.fq; cat out");
  expect_same_as_bwa("bwa aln $ref a.fq -n 0 | bwa samse $ref - a.fq");
  expect_same_as_bwa(
      "cat a.fq | bwa aln -n 0.00001 -l 20 -k 0 $ref - > a.sai; gzip < a.fq | bwa samse $ref a.sai -");
  // More than a pipe holds.
  output_of("for i in {1..9}; do cat a.fq; done | link/bwa aln plain.fa -; [ ${PIPESTATUS[0]} = 0 ]");
}

TEST_F(BwaAln, PoorTailsAreClipped) {
  write_reads();
  const std::vector<SamRecord> records =
      expect_same_as_bwa("bwa aln -q 15 $ref a.fq | bwa samse $ref - a.fq");
  EXPECT_GT(
      std::ranges::count_if(records, [](const SamRecord& record) { return record.tags.contains("XC"); }),
      100);
  EXPECT_TRUE(records_of("shrew aln -q 15 plain.fa a.fq") == records);
  write_reads(0, 0, '@');
  expect_same_as_bwa("bwa aln -I -q 30 $ref a.fq | bwa samse $ref - a.fq");
}

TEST_F(BwaAln, EachReadOfAPairIsPreparedInItsOwnWay) {
  write_reads(6, 3);
  expect_same_as_bwa(
      "bwa sampe -P -o 1000 -c 0.001 $ref <(bwa aln -Y -B 6 -q 20 $ref a.fq) <(bwa aln -Y -B 3 $ref b.fq) "
      "a.fq b.fq");
}

TEST_F(BwaAln, ReadsAreChosenFromABam) {
  write_reads();
  output_of(
      "samtools import -1 a.fq -2 b.fq -o pairs.bam; head -n 40 a.fq | samtools import -0 - -o singles.bam\n"
      "samtools cat singles.bam pairs.bam > all.bam");
  for (const char* choice : {"-b", "-b0", "-b -2 -q 15", "-b -0 -1"})
    expect_same_as_bwa(fmt::format("bwa aln {} $ref all.bam | bwa samse $ref - all.bam", choice));
  expect_same_as_bwa(
      "bwa sampe $ref <(bwa aln -b1 $ref all.bam) <(bwa aln -b2 $ref all.bam) all.bam all.bam");
  EXPECT_EQ(output_of("shrew aln -1 plain.fa all.bam | samtools view -c -F 1"), "200\n");
  EXPECT_EQ(output_of("shrew aln -1 -2 plain.fa all.bam | samtools view -c -f 1"), "400\n");
}

TEST_F(BwaAln, TheLongestInsertHoldsWithoutAnEstimate) {
  write_reads();
  const std::string aln = "bwa aln $ref a.fq > a.sai; bwa aln $ref b.fq > b.sai; ";
  expect_same_as_bwa(aln + "bwa sampe -A -a 300 $ref a.sai b.sai a.fq b.fq");
  expect_same_as_bwa(aln + "bwa sampe -s -a 300 $ref a.sai b.sai a.fq b.fq");
  output_of("sed -i 21,\\$d a.fq b.fq");
  expect_same_as_bwa(aln + "bwa sampe -a 200 $ref a.sai b.sai a.fq b.fq");
}

TEST_F(BwaAln, OtherHitsHaveTheirOwnLimitInDiscordantPairs) {
  const std::string unit = random_letters(random, 60);
  Sequences contigs = {{"plain", plain}};
  while (contigs.size() < 7)
    contigs.push_back({std::to_string(contigs.size()), random_letters(random, 99) + unit});
  dir.write("copies.fa", fasta_text(contigs));
  dir.write("a.fq", fastq_text({{"r", unit}}));
  dir.write("b.fq", fastq_text({{"r", plain.substr(0, 60)}}));
  const auto listed = [&](const std::string& command) {
    return std::ranges::count(
        records_of("link/bwa aln copies.fa a.fq > sai; link/bwa " + command).at(0).tags["XA"], ';');
  };
  EXPECT_EQ(listed("samse copies.fa sai a.fq"), 0);
  EXPECT_EQ(listed("samse -n 100000 copies.fa sai a.fq"), 5);
  EXPECT_EQ(listed("sampe copies.fa sai sai a.fq b.fq"), 5);
  EXPECT_EQ(listed("sampe -N 4 copies.fa sai sai a.fq b.fq"), 0);
}

TEST_F(BwaAln, NoReadAtTheLimitsIsLostAndEachGapLiesWhereBwaPutsIt) {
  Sequences reads;
  for (size_t number = 0; number < 600; ++number) {
    std::string letters = plain.substr(pick(random, 0, 29'000), 60);
    if (number % 2 == 0) letters = reverse_complement(letters);
    const size_t at = std::array<size_t, 8>{3, 4, 5, 30, 31, 32, 54, 55}[random() % 8];
    if (at > 5) letters = with_mismatch(with_mismatch(letters, 10), 20);
    if (number % 3 == 0) letters = with_mismatch(letters, at);
    if (number % 3 == 1) letters.erase(at, 1);
    if (number % 3 == 2) letters.insert(at, random_letters(random, 1));
    reads.push_back({std::to_string(number), letters});
  }
  dir.write("limits.fa", fasta_text(reads));
  const std::vector<SamRecord> theirs =
      records_of("bwa aln -n 3 real limits.fa | bwa samse real - limits.fa");
  const std::vector<SamRecord> own = records_of("shrew aln -n 3 plain.fa limits.fa");
  ASSERT_EQ(own.size(), theirs.size());
  int gapped = 0;
  for (size_t i = 0; i < own.size(); ++i) {
    if (!theirs[i].mapped()) continue;
    ASSERT_TRUE(own[i].mapped()) << theirs[i];
    if (theirs[i].number("XO") == 0 || own[i].number("XO") == 0) continue;
    if (own[i].number("NM") < theirs[i].number("NM")) continue;  // Two different gaps had tied.
    ++gapped;
    EXPECT_EQ(std::pair(own[i].position, own[i].cigar), std::pair(theirs[i].position, theirs[i].cigar))
        << own[i];
  }
  EXPECT_GT(gapped, 200);
}

TEST_F(BwaAln, AMateWithABadEndIsClippedBesideItsPartner) {
  SimulatedPairs pairs = simulate_pairs(random, plain, 400, 0);
  for (size_t i = 0; i < 400; i += 5) {
    std::string& letters = (i % 2 == 0 ? pairs.first : pairs.second)[i].letters;
    const size_t junk = pick(random, 15, 60);
    if (i % 3 == 0) letters.erase(i % 4 == 0 ? 80 : 20, 2);
    // Each of these bases is wrong, so the clip has one best length.
    for (size_t at = 0; at < junk; ++at)
      letters = with_mismatch(letters, i % 4 == 0 ? at : letters.size() - 1 - at);
  }
  write_pairs(pairs);
  const std::string sampe = "bwa sampe $ref <(bwa aln $ref 1.fq) <(bwa aln $ref 2.fq) 1.fq 2.fq";
  const std::vector<SamRecord> theirs = records_of("ref=real; " + sampe);
  const std::vector<SamRecord> own = records_of("PATH=$PWD/link:$PATH ref=plain.fa; " + sampe);
  ASSERT_EQ(own.size(), theirs.size());
  const auto essence = [](SamRecord record) {
    return fmt::format("{} {} {} {} XT:{} AM:{} XM:{} XO:{} XG:{} MD:{}", record.name, record.flag,
                       record.position, record.cigar, record.tags["XT"], record.tags["AM"], record.tags["XM"],
                       record.tags["XO"], record.tags["XG"], record.tags["MD"]);
  };
  int clipped = 0;
  int same = 0;
  for (size_t i = 0; i < own.size(); ++i) {
    if (theirs[i].cigar.find('S') == std::string::npos) continue;
    ++clipped;
    same += essence(own[i]) == essence(theirs[i]) ? 1 : 0;
    EXPECT_EQ(std::tuple(own[i].flag, own[i].number("AM"), own[i ^ 1].number("AM")),
              std::tuple(theirs[i].flag, 29, 29))
        << own[i];
  }
  EXPECT_GT(clipped, 70);
  EXPECT_GE(same, clipped * 9 / 10);  // Where two clips score the same, either will do.
}

TEST_F(BwaAln, AWrongSaiIsRefused) {
  output_of("link/bwa aln plain.fa 1.fq > good.sai; bwa aln real 1.fq > real.sai");
  const std::string samse = " | link/bwa samse -f out.bam plain.fa - 1.fq";
  expect_refusal("cat real.sai" + samse, "was written by the real bwa");
  expect_refusal("true" + samse, "is empty");
  for (const char* bytes : {"5", "12", "30", "-1"})
    expect_refusal(fmt::format("head -c {} good.sai{}", bytes, samse), "is cut short");
  expect_refusal("head 1.fq" + samse, "is no .sai file");
  expect_refusal("sed 's/-M 3/-M 0/' good.sai" + samse, "is damaged");
  expect_refusal("link/bwa sampe -f out.bam plain.fa good.sai <(link/bwa aln -n 1 plain.fa 2.fq) 1.fq 2.fq",
                 "the same limits");
  expect_refusal("link/bwa aln plain.fa absent.fq", "absent.fq");
  expect_refusal("link/bwa aln absent.fa 1.fq", "absent.fa");
  expect_refusal("link/bwa samse plain.fa good.sai '<cat 1.fq'", "No such file");
  expect_refusal("link/bwa samse -f good.sai plain.fa good.sai 1.fq", "good.sai");
}

}  // namespace
}  // namespace shrew::test
