#include <fmt/format.h>

#include <set>

#include "fixture/program.hpp"

namespace shrew::test {
namespace {

using ::testing::HasSubstr, ::testing::Not;

class AltContigs : public ProgramTest {
 protected:
  /// ref.fa gets `alts` after the chromosome, and plain.fa as many random bases.
  void write_reference(const Sequences& alts) {
    Sequences contigs = {{"chr", chromosome}};
    Sequences plain = contigs;
    for (const NamedSequence& alt : alts)
      plain.push_back({"filler" + std::to_string(plain.size()), random_letters(random, alt.letters.size())});
    dir.write("plain.fa", fasta_text(plain));
    contigs.insert(contigs.end(), alts.begin(), alts.end());
    dir.write("ref.fa", fasta_text(contigs));
    std::string list = "@HD\tVN:1.6\n@chr\nunknown\n";
    for (const NamedSequence& alt : alts) list += alt.name + "\t0\tchr\t1\t60\t*\t*\t0\t0\t*\t*\n";
    dir.write("ref.fa.alt", list);
  }
  /// Copies of the same `length` bases, each with an edit in 200.
  [[nodiscard]] Sequences copies(size_t count, size_t length) {
    Sequences alts;
    for (size_t i = 0; i < count; ++i)
      alts.push_back(
          {fmt::format("chr_{}_alt", i), mutated(random, chromosome.substr(5000, length), length / 200)});
    return alts;
  }

  const std::string chromosome = random_letters(random, 40'000);
};

TEST_F(AltContigs, ListMayLieBesideASymbolicLinkOrBesideItsTarget) {
  write_reference(copies(1, 2000));
  const std::string marked = "; shrew map own/link.fa 1.fq | grep -c 'AH:\\*'";
  EXPECT_EQ(output_of("shrew index ref.fa; mkdir own; ln -s ../ref.fa own/link.fa" + marked), "1\n");
  EXPECT_EQ(output_of("mv ref.fa.alt own/link.fa.alt" + marked), "1\n");
}

TEST_F(AltContigs, GiveTheRecordsOfBwa) {
  Sequences alts = copies(3, 6000);
  alts[1].letters.insert(3000, random_letters(random, 800));
  write_reference(alts);
  write_pairs(simulate_pairs(random, alts[1].letters, 500, 1));
  const std::vector<SamRecord> own = records_of("shrew mem ref.fa 1.fq 2.fq");
  const auto described = [](const SamRecord& record) {
    return fmt::format("{} {} {} {} {} {} {} {}", record.name, record.flag, record.contig, record.position,
                       record.letters.size(), record.primary() && record.mapq >= 30,
                       record.tags.contains("pa"), record.tags.contains("SA"));
  };
  std::set<std::string> found;
  for (const SamRecord& record : own) found.insert(described(record));
  std::map<std::string, std::array<int, 2>> by_kind;
  for (const SamRecord& record : records_of("bwa index ref.fa; bwa mem ref.fa 1.fq 2.fq")) {
    auto& [all, same] = by_kind[record.contig == "chr" ? "chromosome"
                                : record.primary()     ? "own sequence"
                                                       : "better on ALT"];
    ++all;
    same += found.contains(described(record)) ? 1 : 0;
  }
  ASSERT_EQ(by_kind.size(), 3U);
  for (const auto& [kind, counts] : by_kind) EXPECT_GE(counts[1], counts[0] * 0.95) << kind;
}

TEST_F(AltContigs, ABetterCopyIsASupplementaryRecord) {
  const std::string variant = with_mismatch(chromosome.substr(5000, 1000), 150);
  write_reference({{"same_alt", chromosome.substr(5000, 1000)}, {"better_alt", variant}});
  dir.write("r.fq", fastq_text({{"same", variant.substr(500, 100)},
                                {"better", variant.substr(100, 90) + std::string(10, 'N')}}));
  const std::vector<SamRecord> own = records_of("shrew mem ref.fa r.fq");
  const std::vector<SamRecord> theirs = records_of("bwa index ref.fa; bwa mem ref.fa r.fq");
  ASSERT_EQ(own.size(), 3U);
  ASSERT_EQ(theirs.size(), 3U);
  const auto listed = [](SamRecord record) {
    const std::vector<std::string> hits = split(record.tags["XA"], ';');
    return std::set(hits.begin(), hits.end());
  };
  for (size_t i = 0; i < own.size(); ++i) {
    EXPECT_EQ(std::tie(own[i].flag, own[i].contig, own[i].cigar),
              std::tie(theirs[i].flag, theirs[i].contig, theirs[i].cigar));
    EXPECT_EQ(listed(own[i]), listed(theirs[i])) << own[i];
  }
  EXPECT_EQ(own[0].mapq + own[1].mapq, 120);
  EXPECT_EQ(own[1].tags.at("pa"), theirs[1].tags.at("pa"));
}

TEST_F(AltContigs, HundredsOfCopiesChangeNothingOnTheChromosome) {
  for (const size_t count : {40, 600}) {
    write_reference(copies(count, 1000));
    write_pairs(simulate_pairs(random, chromosome.substr(4900, 1200), 60, 3));
    output_of("shrew index ref.fa; shrew index plain.fa");
    const auto primaries = [&](const std::string& command) {
      return records_of("shrew " + command + " 1.fq 2.fq | samtools view -F 0x900");
    };
    const std::vector<SamRecord> plain = primaries("map plain.fa");
    const std::vector<SamRecord> with_alts = primaries("map ref.fa");
    ASSERT_EQ(with_alts.size(), plain.size());
    int proof_lost = 0;
    for (size_t i = 0; i < plain.size(); ++i) {
      const auto place = [](const SamRecord& one) {
        return std::tie(one.flag, one.contig, one.position, one.mapq, one.cigar);
      };
      EXPECT_EQ(place(with_alts[i]), place(plain[i])) << count;
      proof_lost += plain[i].number("ZP") - with_alts[i].number("ZP");
    }
    EXPECT_LE(proof_lost, 0) << count;
    const size_t settled = primaries("filter --rest rest plain.fa").size();
    EXPECT_GT(settled, 40U);
    EXPECT_GE(primaries("filter --rest rest ref.fa").size(), settled) << count;
  }
}

TEST_F(AltContigs, MoreCopiesThanTheSeedTableStoresCostNoMapq) {
  write_reference(copies(1600, 400));
  Sequences reads;
  for (size_t number = 0; number < 30; ++number)
    reads.push_back(
        {std::to_string(number), mutated(random, chromosome.substr(5000 + 8 * number, 150), number % 2)});
  dir.write("1.fq", fastq_text(reads));
  const std::vector<SamRecord> records = records_of("shrew map ref.fa 1.fq | samtools view -F 0x900");
  ASSERT_EQ(records.size(), reads.size());
  for (const SamRecord& record : records) {
    EXPECT_EQ(record.contig, "chr") << record;
    EXPECT_GE(record.mapq, 40) << record;
  }
}

TEST_F(AltContigs, AreListedBesideTheIndexOrByAnOption) {
  write_reference(copies(1, 1000));
  const auto alts_in = [&](const std::string& script) {
    return output_of(script + " | { grep -c 'AH:\\*$' || true; }");
  };
  EXPECT_EQ(alts_in("shrew map ref.fa 1.fq"), "1\n");
  EXPECT_EQ(alts_in("shrew map ref.fa.shrew/ 1.fq"), "1\n");
  EXPECT_THAT(run("shrew mem ref.fa 1.fq").err, HasSubstr("[M::bwa_idx_load_from_disk] read 1 ALT contigs"));
  EXPECT_EQ(alts_in("shrew mem -j ref.fa 1.fq"), "0\n");
  EXPECT_EQ(alts_in("mv ref.fa.alt ref.fa.64.alt; shrew map ref.fa 1.fq"), "1\n");
  EXPECT_EQ(alts_in("rm ref.fa.64.alt; printf 'chr_0_alt\\r\\n' > list; shrew map --alt list ref.fa 1.fq"),
            "1\n");

  EXPECT_THAT(run("shrew map ref.fa 1.fq").err, HasSubstr("there is no ref.fa.alt"));
  EXPECT_THAT(run("shrew map -j ref.fa 1.fq").err, Not(HasSubstr("warning")));
  EXPECT_THAT(run("shrew map --alt 1.fq ref.fa 2.fq").err, HasSubstr("names no contig"));
  expect_refusal("shrew map --alt missing ref.fa 1.fq -o out.bam", "missing: No such file");
}

}  // namespace
}  // namespace shrew::test
