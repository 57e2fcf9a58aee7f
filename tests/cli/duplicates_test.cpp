#include <fmt/format.h>

#include <nlohmann/json.hpp>
#include <set>

#include "fixture/program.hpp"

namespace shrew::test {
namespace {

using ::testing::ElementsAre, ::testing::HasSubstr;

class Duplicates : public ProgramTest {
 protected:
  Duplicates() {
    dir.write("plain.fa", fasta_text({{"one", unique.substr(0, 30'000)}, {"two", unique.substr(30'000)}}));
  }

  [[nodiscard]] std::string forward(size_t start) const { return unique.substr(start, 100); }
  [[nodiscard]] std::string backward(size_t end) const {
    return reverse_complement(unique.substr(end - 100, 100));
  }

  /// To the interleaved file. An empty `mate` makes a single read.
  void add(const std::string& title, const std::string& read, const std::string& mate, char quality = 'I') {
    for (const std::string& letters : {read, mate})
      if (!letters.empty())
        reads += fmt::format("@{}\n{}\n+\n{}\n", title, letters, std::string(letters.size(), quality));
  }

  /// Fragments that are copied, clipped, turned round and cut off, in two libraries. No two scores are equal,
  /// since Picard breaks ties in another order.
  void add_awkward_library() {
    for (int number = 0; number < 1500; ++number) {
      const size_t start = 1000 + 400 * pick(random, 0, 100) + pick(random, 0, 1);
      std::string read = forward(start);
      std::string mate = backward(start + 300 + 20'000 * (number % 11 == 0 && start < 30'000 ? 1 : 0));
      if (number % 5 == 0) read = with_mismatch(with_mismatch(with_mismatch(read, 0), 1), 2);
      if (number % 7 == 0) mate = forward(start + 200);
      if (number % 13 == 0) mate = random_letters(random, 100);
      if (number % 2 == 0) std::swap(read, mate);
      if (number % 17 == 0) mate.clear();
      std::string qualities(100, '0');
      for (int left = number, at = 0; left > 0; left -= 25)
        qualities[at++] += static_cast<char>(std::min(left, 25));
      const std::string title = "@" + std::to_string(number) + " RG:Z:" + "abc"[number % 3] +
                                "\tRX:Z:" + "ACG"[pick(random, 0, 2)] + "\n";
      for (const std::string& letters : {read, mate})
        if (!letters.empty()) reads += fmt::format("{}{}\n+\n{}\n", title, letters, qualities);
    }
    dir.write("r.fq", reads);
    dir.write("groups",
              "@RG\tID:a\tSM:s\tLB:x\tPL:ILLUMINA\n@RG\tID:b\tSM:s\tLB:x\tPL:ILLUMINA\n@RG\tID:c\tSM:s\tLB:"
              "y\tPL:ILLUMINA\n");
  }

  /// The names of the duplicates. All records of a name must agree.
  std::set<std::string> marked_by(const std::string& options = "") {
    dir.write("r.fq", reads);
    std::map<std::string, bool> flags;
    for (const SamRecord& record : records_of("shrew map plain.fa -p -C r.fq --sort --markdup " + options))
      EXPECT_EQ(flags.try_emplace(record.name, (record.flag & 1024) != 0).first->second,
                (record.flag & 1024) != 0)
          << record;
    std::set<std::string> names;
    for (const auto& [name, is_duplicate] : flags)
      if (is_duplicate) names.insert(name);
    return names;
  }

  const std::string unique = random_letters(random, 60'000);
  std::string reads;
};

TEST_F(Duplicates, ArePicardsWithAndWithoutBarcodes) {
  add_awkward_library();
  for (const auto& [ours, theirs] : {std::pair("", ""), {"--barcode-tag RX", "-BARCODE_TAG RX"}}) {
    const std::string flags = " | cut -f 1,2 | sort";
    const std::string own = output_of(
        std::string("shrew map plain.fa -p -C r.fq -H groups --sort --markdup -o out.bam --report r.json ") +
        ours + "; samtools view -F 0x904 out.bam" + flags);
    EXPECT_TRUE(
        own == output_of(std::string(
                             "shrew map plain.fa -p -C r.fq -H groups --sort -o plain.bam\nPicardCommandLine "
                             "MarkDuplicates -I plain.bam -O p.bam -M p.txt -READ_NAME_REGEX null ") +
                         theirs + " >&2; samtools view -F 0x904 p.bam" + flags))
        << ours;
    const auto counts = nlohmann::json::parse(read_file(dir / "r.json"))["duplicates"].at("y");
    EXPECT_GT(counts["duplicate_pairs"], 10);
    EXPECT_EQ(output_of("grep -P '^y\\t' p.txt | cut -f 2,3,6,7"),
              counts["unpaired_reads"].dump() + "\t" + counts["pairs"].dump() + "\t" +
                  counts["unpaired_duplicates"].dump() + "\t" + counts["duplicate_pairs"].dump() + "\n");
  }
}

TEST_F(Duplicates, TheBestOrElseTheEarliestIsKeptAndAllRecordsOfTheOthersAreFlagged) {
  const std::string chimera = unique.substr(1000, 60) + unique.substr(40'000, 40);
  add("poor", forward(1000), backward(1300), '5');
  add("first", forward(1000), backward(1300));
  add("turned", backward(1300), forward(1000));
  add("chimera", chimera, backward(1300));
  add("longer", forward(1000), backward(1301));
  add("alone", backward(1301), "", '~');
  add("widow", forward(1000), random_letters(random, 100));
  add("single", forward(5000), "");
  EXPECT_THAT(marked_by(), ElementsAre("alone", "chimera", "poor", "turned", "widow"));
}

TEST_F(Duplicates, AreTheSameAtAnyBudgetAndOverShards) {
  add_awkward_library();
  for (int copy = 0; copy < 30'000; ++copy)
    add("amplicon" + std::to_string(copy), forward(777), backward(1077));
  dir.write("r.fq", reads);
  const std::string map = "shrew map plain.fa -p -C r.fq -H groups ";
  const std::string expected =
      output_of(map + "--sort --markdup -o out.bam --report one.json; samtools view out.bam | cksum");
  EXPECT_EQ(output_of("samtools view -F 1024 out.bam | grep ^amplicon | cut -f 1"), "amplicon0\namplicon0\n");
  EXPECT_EQ(
      output_of(map + "--sort --markdup --memory 56M --resume -o out.bam; samtools view out.bam | cksum"),
      expected);
  EXPECT_EQ(output_of("for i in 1 2 3; do " + map +
                      "--shard $i/3 -o $i.bam --report $i.json; done\n"
                      "shrew merge [123].bam --markdup -o out.bam --report merge.json; samtools "
                      "view out.bam | cksum"),
            expected);
  const std::string note = " --markdup -o again.bam 2>&1 | grep 'are duplicates'";
  EXPECT_EQ(output_of("shrew merge [123].bam" + note), output_of(map + "--sort" + note));
  const auto one = nlohmann::json::parse(read_file(dir / "one.json"));
  const auto sum = nlohmann::json::parse(output_of("shrew report [123].json merge.json"));
  for (const char* key : {"duplicates", "depth", "mismatch_rate"}) EXPECT_EQ(sum.at(key), one.at(key)) << key;

  expect_refusal("mv out.bam sorted.bam; shrew merge sorted.bam -o out.bam", "is sorted");
  expect_refusal("shrew merge 1.bam 3.bam 2.bam -o out.bam", "shard 2/3 has to come there", 2);
  expect_refusal("shrew merge 1.bam 2.bam -o out.bam", "shard 3/3 is missing", 2);
  expect_refusal("head -c 5000 1.bam > cut.bam; shrew merge cut.bam 2.bam 3.bam -o out.bam", "cut.bam");
  expect_refusal("shrew map ref.fa 1.fq -o other.bam; shrew merge 1.bam other.bam -o out.bam",
                 "same reference");
}

TEST_F(Duplicates, DepthAndMismatchesAreThoseOfSamtools) {
  add_awkward_library();
  add("long", mutated(random, unique.substr(31'000, 3000) + unique.substr(39'000, 3000), 100), "");
  for (size_t start = 0; start < 60; ++start)
    add("deep" + std::to_string(start), mutated(random, forward(29'800 + start), 2), "");
  dir.write("r.fq", reads);
  const auto report = nlohmann::json::parse(
      output_of("shrew map plain.fa -p -C r.fq --sort --markdup -o out.bam --report /dev/stdout"));
  std::string counts;
  for (const char* key : {"mean", "share_1x", "share_10x", "share_20x"})
    counts += std::to_string(std::llround(report["depth"].at(key).get<double>() * 60'000)) + " ";
  EXPECT_EQ(output_of("samtools depth out.bam | awk '{ s += $3; a += $3 >= 1; b += $3 >= 10; c += $3 >= 20 } "
                      "END { printf \"%d %d %d %d \", s, a, b, c }'"),
            counts);
  EXPECT_EQ(output_of("samtools calmd -e out.bam plain.fa | samtools view -F 4 | grep -oP 'MD:Z:\\K\\S+' | "
                      "sed 's/\\^[A-Z]*//g' | tr -dc A-Z | wc -c"),
            report["mismatches"].dump() + "\n");
}

TEST_F(Duplicates, WrongUseIsPointedOut) {
  expect_refusal("shrew map ref.fa 1.fq --markdup -o out.bam", "needs --sort", 2);
  expect_refusal("shrew map ref.fa 1.fq --sort --barcode-tag RX -o out.bam", "needs --markdup", 2);
  EXPECT_THAT(run("shrew aln ref.fa 1.fq --sort --markdup --barcode-tag RX").err,
              HasSubstr("no read has the tag RX"));
}

}  // namespace
}  // namespace shrew::test
