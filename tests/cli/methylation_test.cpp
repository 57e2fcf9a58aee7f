#include <fmt/format.h>

#include <algorithm>
#include <climits>
#include <nlohmann/json.hpp>

#include "fixture/program.hpp"
#include "support/bisulfite.hpp"

namespace shrew::test {
namespace {

using ::testing::HasSubstr, ::testing::Not;

/// XM, worked out on the strand that was converted.
std::string calls_of(const SamRecord& record, const std::string& contig) {
  const bool is_top = record.tags.at("XG") == "CT";
  const std::string padded = "NN" + contig + "NN";
  std::string calls;
  int64_t position = record.position + 2;
  for (const auto& [length, operation] : record.operations()) {
    if (operation == 'D') position += length;
    if (operation == 'S' || operation == 'I') calls.append(length, '.');
    for (int left = length; operation == 'M' && left > 0; --left, ++position) {
      const std::string context =
          is_top ? padded.substr(position, 3) : reverse_complement(padded.substr(position - 2, 3));
      const std::string base = record.letters.substr(calls.size(), 1);
      const std::string_view letters = context[1] == 'G'                                        ? "zZ"
                                       : context.find_first_not_of("ACGT") != std::string::npos ? "uU"
                                       : context[2] == 'G'                                      ? "xX"
                                                                                                : "hH";
      const size_t state = std::string_view("TC").find(is_top ? base : reverse_complement(base));
      calls += context[0] == 'C' && state < 2 ? letters[state] : '.';
    }
  }
  return calls;
}

std::string converted(std::string letters) {
  std::ranges::replace(letters, 'C', 'T');
  return letters;
}

class Methylation : public ProgramTest {
 protected:
  Methylation() { dir.write("plain.fa", fasta_text(contigs)); }

  /// Pair `n` comes from the top strand if `n` is even. Its fragment starts at start_of(n).
  [[nodiscard]] SimulatedPairs directional_pairs(size_t count) {
    SimulatedPairs pairs;
    for (size_t number = 0; number < count; ++number) {
      const std::string top = contigs[number % 3 % 2].letters.substr(start_of(number), 250 + number % 50);
      const std::string strand = treated(random, number % 2 == 0 ? top : reverse_complement(top));
      const auto read_of = [&](const std::string& end) {
        return NamedSequence{std::to_string(number), mutated(random, end.substr(0, 100), number % 5 / 2)};
      };
      pairs.first.push_back(read_of(strand));
      pairs.second.push_back(read_of(reverse_complement(strand)));
    }
    return pairs;
  }
  [[nodiscard]] static int64_t start_of(size_t number) { return static_cast<int64_t>(number * 37 % 19'700); }

  /// `is_swapped(n)` says whether the reads of that pair have changed places.
  template <class IsSwapped>
  void expect_true_records(const std::string& options, IsSwapped is_swapped) {
    SimulatedPairs pairs = directional_pairs(600);
    for (size_t number = 0; number < pairs.first.size(); ++number)
      if (is_swapped(number)) std::swap(pairs.first[number], pairs.second[number]);
    write_pairs(pairs);
    const Outcome outcome = run("shrew map --meth plain.fa 1.fq 2.fq " + options + " | tee out.sam");
    EXPECT_THAT(outcome.err, Not(HasSubstr("warning")));
    const std::vector<SamRecord> records = parse_sam(outcome.out);
    ASSERT_EQ(records.size(), 1200U);
    for (const SamRecord& record : records) {
      const size_t number = std::stoul(record.name);
      const bool is_first = (record.flag & 64) != 0;
      const NamedSequence& contig = contigs[number % 3 % 2];
      ASSERT_EQ(record.contig, contig.name) << record;
      EXPECT_NE(record.flag & 2, 0) << record;
      EXPECT_NEAR(std::min(record.position, record.mate_position), start_of(number), 15) << record;
      EXPECT_EQ(record.reversed() ? reverse_complement(record.letters) : record.letters,
                (is_first ? pairs.first : pairs.second)[number].letters);
      EXPECT_EQ(record.tags.at("XR"), is_first != is_swapped(number) ? "CT" : "GA") << record;
      EXPECT_EQ(record.tags.at("XG") + record.tags.at("YD"), number % 2 == 0 ? "CTf" : "GAr") << record;
      EXPECT_EQ(record.tags.at("XM"), calls_of(record, contig.letters)) << record;
      if (number % 5 < 2) {
        EXPECT_EQ(record.number("AS"), 100) << record;
      }
    }
    EXPECT_EQ(output_of("samtools calmd out.sam plain.fa 2>&1 > /dev/null; grep -c ^@SQ out.sam"), "2\n");
  }

  const Sequences contigs = {{"one", random_letters(random, 20'001)},
                             {"two", random_letters(random, 20'000)}};
};

TEST_F(Methylation, DirectionalPairsGetTheirPlacesBasesAndTags) {
  expect_true_records("", [](size_t) { return false; });
}

TEST_F(Methylation, SoDoThoseOfPbat) {
  expect_true_records("--pbat", [](size_t) { return true; });
}

TEST_F(Methylation, SoDoThoseFromAllFourStrands) {
  expect_true_records("--non-directional", [](size_t number) { return number % 4 < 2; });
}

TEST_F(Methylation, ContextsEndAtAnNAndAtTheEndOfAContig) {
  const std::string contig =
      "GG" + random_letters(random, 60) + "CANTGCN" + random_letters(random, 60) + "CC";
  dir.write("ends.fa", fasta_text({contigs[0], {"ends", contig}, contigs[1]}));
  dir.write("r.fa",
            fasta_text({{"top", converted(contig)}, {"bottom", converted(reverse_complement(contig))}}));
  const std::vector<SamRecord> records = records_of("shrew map --meth ends.fa r.fa");
  for (const SamRecord& record : records) EXPECT_EQ(record.tags.at("XM"), calls_of(record, contig)) << record;
  EXPECT_THAT(records.at(0).tags.at("XM"), ::testing::EndsWith("uu"));
  EXPECT_THAT(records.at(1).tags.at("XM"), ::testing::StartsWith("uu"));
}

TEST_F(Methylation, ACThatFacesATTellsTwoCopiesApart) {
  const std::string left = random_letters(random, 40) + "ACGT" + random_letters(random, 30);
  const std::string right = random_letters(random, 30) + "ACGT" + random_letters(random, 40);
  const std::string lacking = converted(left + right);
  dir.write("two.fa", fasta_text({{"without", lacking}, {"with", left + right}, contigs[0]}));
  Sequences reads;
  for (const std::string between : {"", "AAA"}) {
    std::string read = converted(fmt::format("{}{}{}", left, between, right));
    reads.push_back({"unmethylated", read});
    read[41] = read[read.size() - 43] = 'C';
    reads.push_back({"methylated", read});
  }
  dir.write("r.fa", fasta_text(reads));
  const std::vector<SamRecord> records = records_of("shrew map --meth two.fa r.fa");
  ASSERT_EQ(records.size(), reads.size());
  for (const SamRecord& record : records) {
    if (record.name == "unmethylated") {
      EXPECT_LE(record.mapq, 3) << record;
    } else {
      EXPECT_EQ(record.contig, "with") << record;
      EXPECT_GE(record.mapq, 20) << record;
    }
  }
}

TEST_F(Methylation, AReadWithManyCsOnTsDoesNotMap) {
  std::string read = contigs[0].letters.substr(700, 100);
  std::ranges::replace(read, 'T', 'C');
  dir.write("r.fa", fasta_text({{"all-c", read}, {"all-t", converted(read)}}));
  EXPECT_EQ(output_of("shrew map --meth plain.fa r.fa | samtools view -F 4 | cut -f 1"), "all-t\n");
}

TEST_F(Methylation, APolyGTailDoesNotHideTheConversion) {
  SimulatedPairs pairs = directional_pairs(200);
  for (NamedSequence& mate : pairs.second) mate.letters.replace(50, 50, 50, 'G');
  write_pairs(pairs);
  EXPECT_GE(
      std::stoi(output_of("shrew map --meth --non-directional plain.fa 1.fq 2.fq | samtools view -c -f 2")),
      395);
}

TEST_F(Methylation, NoPlaceWithinZpFitsTheOriginalBasesBetter) {
  write_pairs(treated(random, simulate_pairs(random, genome, 60, 3)));
  const std::array<std::string, 2> strands = {genome, reverse_complement(genome)};
  int proven = 0;
  for (const SamRecord& record : records_of("shrew map --meth ref.fa 1.fq | samtools view -F 0x904")) {
    const std::string read = record.reversed() ? reverse_complement(record.letters) : record.letters;
    const int limit = record.number("ZP");
    int fewest = INT_MAX;
    for (const std::string& strand : strands) {
      for (size_t start = 0; start + read.size() <= strand.size(); ++start) {
        int in_any_letters = 0;
        int c_on_t = 0;
        for (const char *own = read.data(), *faced = strand.data() + start;
             *own != 0 && in_any_letters <= limit; ++own, ++faced) {
          if (*own != *faced && (*own != 'T' || *faced != 'C'))
            ++(*own == 'C' && *faced == 'T' ? c_on_t : in_any_letters);
        }
        if (in_any_letters <= limit) fewest = std::min(fewest, in_any_letters + c_on_t);
      }
    }
    if (fewest == INT_MAX) continue;
    ++proven;
    EXPECT_GE(record.number("AS"), std::ssize(read) - 5 * int64_t{fewest}) << record;
  }
  EXPECT_GT(proven, 15);
}

TEST_F(Methylation, RecordsAreTheSameHoweverTheyAreMade) {
  write_pairs(treated(random, simulate_pairs(random, genome, 6000, 4)));
  dir.write("sheet.csv", "sample,reads,mates\ns,1.fq,2.fq\n");
  const std::string map = "shrew map --meth ref.fa ";
  const std::string sum = "; samtools view --remove-tag RG s.bam | cksum";
  const std::string expected = output_of(map + "1.fq 2.fq --sort --markdup -o s.bam --report one.json" + sum);
  EXPECT_EQ(
      output_of(map + "1.fq 2.fq --sort --markdup --resume -t 1 --memory 56M --drop-cache -o s.bam" + sum),
      expected);
  EXPECT_EQ(output_of(map + "--samples sheet.csv --sort --markdup -o ." + sum), expected);
  EXPECT_EQ(output_of("for i in 1 2; do " + map +
                      "1.fq 2.fq --shard $i/2 -o $i.bam --report $i.json; done\n"
                      "shrew merge 1.bam 2.bam --markdup -o s.bam" +
                      sum),
            expected);
  const auto methylation = nlohmann::json::parse(read_file(dir / "one.json")).at("methylation");
  EXPECT_EQ(nlohmann::json::parse(output_of("shrew report 1.json 2.json")).at("methylation"), methylation);
  EXPECT_TRUE(std::filesystem::exists(dir / "multiqc_plots/s.methylation_mqc.json"));
}

TEST_F(Methylation, TheReportCountsTheCallsByContextAndAlongTheRead) {
  write_pairs(directional_pairs(1000));
  std::string all_calls;
  int in_tenth_cycle = 0;
  for (const SamRecord& record : records_of("shrew map --meth plain.fa 1.fq 2.fq --report r.json")) {
    const std::string& calls = record.tags.at("XM");
    all_calls += calls;
    in_tenth_cycle +=
        (record.flag & 128) != 0 && calls[record.reversed() ? calls.size() - 10 : 9] == 'Z' ? 1 : 0;
  }
  const auto report = nlohmann::json::parse(read_file(dir / "r.json"));
  const auto& methylation = report.at("methylation");
  EXPECT_EQ(methylation["CHG"]["methylated"], std::ranges::count(all_calls, 'X'));
  EXPECT_EQ(methylation["CHG"]["calls"],
            std::ranges::count(all_calls, 'X') + std::ranges::count(all_calls, 'x'));
  EXPECT_NEAR(methylation["CpG"]["share"], 0.75, 0.02);
  EXPECT_NEAR(methylation["CHH"]["share"], 0.02, 0.005);
  EXPECT_EQ(methylation["CpG_by_cycle_2"]["methylated"][9], in_tenth_cycle);
  EXPECT_LT(report["mismatch_rate"], 0.01);
}

TEST_F(Methylation, TheTwoStrandsOfAFragmentAreNoDuplicates) {
  const std::string top = contigs[0].letters.substr(500, 300);
  SimulatedPairs pairs;
  for (const std::string name : {"top", "bottom", "top-again"}) {
    const std::string strand = treated(random, name == "bottom" ? reverse_complement(top) : top);
    pairs.first.push_back({name, strand.substr(0, 100)});
    pairs.second.push_back({name, reverse_complement(strand).substr(0, 100)});
  }
  write_pairs(pairs);
  EXPECT_EQ(
      output_of("shrew map --meth plain.fa 1.fq 2.fq --sort --markdup | samtools view -f 1024 | cut -f 1"),
      "top-again\ntop-again\n");
}

TEST_F(Methylation, ReadsOfAnotherKindArePointedOut) {
  const auto said_by = [&](const std::string& arguments) { return run("shrew map " + arguments).err; };
  EXPECT_THAT(said_by("ref.fa 1.fq 2.fq"), Not(HasSubstr("the first reads look")));
  EXPECT_THAT(said_by("--meth ref.fa 1.fq 2.fq"), HasSubstr("leave out --meth"));
  write_pairs(directional_pairs(200));
  EXPECT_THAT(said_by("plain.fa 1.fq 2.fq"), HasSubstr("like a directional"));
  EXPECT_THAT(said_by("--meth plain.fa 2.fq 1.fq"), HasSubstr("--meth --pbat"));
  EXPECT_THAT(said_by("--meth plain.fa <(cat 1.fq 2.fq)"), HasSubstr("--meth --non-directional"));
}

TEST_F(Methylation, EachRowOfASheetIsJudgedOnItsOwn) {
  write_pairs(directional_pairs(200));
  dir.write("s.csv", "sample,reads\nright,1.fq\nwrong,2.fq\n");
  const std::string said = run("shrew map --meth plain.fa --samples s.csv -o out").err;
  EXPECT_THAT(said, HasSubstr("line 3: the first reads look like a PBAT"));
  EXPECT_THAT(said, Not(HasSubstr("line 2")));
}

TEST_F(Methylation, ItsTagsDoNotOutliveTheirAlignments) {
  write_pairs(directional_pairs(20));
  const std::vector<SamRecord> records =
      records_of("shrew map --meth plain.fa 1.fq 2.fq -o old.bam; shrew map plain.fa old.bam");
  ASSERT_GE(records.size(), 40U);
  for (const SamRecord& record : records)
    for (const char* key : {"XM", "XR", "XG", "YD"}) EXPECT_FALSE(record.tags.contains(key)) << record;
}

TEST_F(Methylation, EachIndexServesOnlyItsOwnCommands) {
  output_of("shrew index --meth plain.fa; shrew index plain.fa");
  for (const std::string command : {"map {} 1.fq", "mem {} 1.fq", "aln {} 1.fq", "filter {} 1.fq --rest r",
                                    "smem {} 1.fq", "extract {} one", "index --append ref.fa -o {}"})
    expect_refusal("shrew " + fmt::format(fmt::runtime(command), "plain.fa.meth.shrew"),
                   "plain.fa.meth.shrew is a methylation index");
  expect_refusal("shrew map --meth plain.fa.shrew 1.fq", "was not made with 'shrew index --meth'");
  expect_refusal("shrew map --pbat plain.fa 1.fq", "need --meth", 2);
  expect_refusal("shrew map --meth --all plain.fa 1.fq", "does not apply", 2);
  expect_refusal("sed -i '2 s/T/C/' plain.fa; shrew map --meth plain.fa 1.fq", "no longer matches");
}

TEST_F(Methylation, IndexOfFormatVersionFourOpensAndIsWhatABuildGives) {
  const std::string fixture = SHREW_TEST_DATA "/format-4/index";
  output_of(fmt::format("shrew verify --deep {0} --tmp .; shrew index --meth - -o new < {1}; diff -r new {0}",
                        fixture, SHREW_TEST_DATA "/format-1/reference.fa"));
  const auto info = nlohmann::json::parse(output_of("shrew info --json " + fixture));
  const auto plain = nlohmann::json::parse(output_of("shrew info --json " SHREW_TEST_DATA "/format-3/index"));
  EXPECT_EQ(info["format_version"], 4);
  for (const char* key : {"contigs", "bases", "ambiguous_bases"}) EXPECT_EQ(info.at(key), plain.at(key));
  dir.write("r.fa", ">r\n" + converted(output_of("sed -n 4p " SHREW_TEST_DATA "/format-1/reference.fa")));
  const SamRecord record = records_of("shrew map --meth " + fixture + " r.fa --tmp .").at(0);
  EXPECT_EQ(record.position, 120);
  EXPECT_EQ(record.cigar, "60M");
}

}  // namespace
}  // namespace shrew::test
