#include <fmt/format.h>

#include <future>
#include <shrew/shrew.hpp>

#include "fixture/program.hpp"

namespace shrew::test {
namespace {

/// The shared library, through its public header alone.
class Library : public ProgramTest {
 protected:
  Library() { output_of("shrew index ref.fa"); }

  static std::vector<Read> reads_of(const Sequences& sequences) {
    std::vector<Read> reads;
    for (const auto& [name, letters] : sequences) reads.push_back({name, letters});
    return reads;
  }

  /// SAM without the letters and qualities.
  static std::string as_text(const Genome& opened, const std::vector<Record>& records,
                             std::span<const Read> reads) {
    std::string text;
    const auto name = [&](int contig) { return contig < 0 ? "*" : opened.contig(contig).name; };
    for (const Record& record : records)
      text += fmt::format(
          "{}\t{}\t{}\t{}\t{}\t{}\t{}\t{}\t{}\t{}\n", reads[record.read].name, record.flag,
          name(record.contig), record.position + 1, record.mapq, record.mapped() ? record.cigar : "*",
          record.contig >= 0 && record.mate_contig == record.contig ? "=" : name(record.mate_contig),
          record.mate_position + 1, record.template_length, record.tags);
    return text;
  }

  template <class Call>
  static void expect_error(Call call, const std::string& words) {
    EXPECT_THAT(call, ::testing::ThrowsMessage<std::runtime_error>(::testing::HasSubstr(words)));
  }
};

TEST_F(Library, MapsAsTheProgramDoes) {
  SimulatedPairs pairs = simulate_pairs(random, genome, 1500, 4);
  pairs.first[3].letters = genome.substr(0, 60) + genome.substr(9000, 50);
  pairs.second[5].letters = random_letters(random, 100);
  write_pairs(pairs);
  const std::vector<Read> reads = reads_of(pairs.first);
  const std::vector<Read> mates = reads_of(pairs.second);
  const auto program = [&](const std::string& arguments) {
    return output_of("shrew map ref.fa " + arguments + " | samtools view | cut -f 1-9,12-");
  };
  for (const uint64_t memory : {48 << 20, 512 << 20}) {
    const Genome opened(dir / "ref.fa", {memory, 2});
    auto single = std::async(std::launch::async, [&] { return opened.map(reads); });
    EXPECT_TRUE(as_text(opened, opened.map(reads, mates), reads) == program("1.fq 2.fq"));
    EXPECT_TRUE(as_text(opened, single.get(), reads) == program("1.fq"));
    EXPECT_TRUE(as_text(opened, opened.map(reads, mates, InsertSize{250, 10}), reads) ==
                program("1.fq 2.fq -I 250,10"));
    EXPECT_TRUE(opened.map({}).empty());
  }
}

TEST_F(Library, CountsLocatesAndExtracts) {
  const std::string unit = random_letters(random, 30);
  dir.write("own.fa", fasta_text({{"a", "GG" + unit + "RN"}, {"b", reverse_complement(unit) + unit}}));
  output_of("shrew index own.fa");
  const Genome opened(dir / "own.fa.shrew");
  EXPECT_EQ(opened.contig_count(), 2U);
  EXPECT_EQ(opened.find_contig("b"), 1U);
  EXPECT_EQ(opened.find_contig("c"), std::nullopt);
  EXPECT_EQ(opened.count(unit), 3U);
  EXPECT_EQ(opened.count("gg" + unit), 1U);
  EXPECT_EQ(opened.count(unit + "N") + opened.count(""), 0U);
  EXPECT_EQ(opened.locate(unit), (std::vector<Location>{{0, 2, false}, {1, 0, true}, {1, 30, false}}));
  EXPECT_EQ(opened.locate(unit, 2).size(), 2U);
  EXPECT_EQ(opened.extract(0, 1, 34), "G" + unit + "RN");
  EXPECT_EQ(opened.extract(1, 60, 60), "");
}

TEST_F(Library, MapsLongReads) {
  const std::string letters = genome.substr(10'000, 30'000);
  const std::vector<Record> records = Genome(dir / "ref.fa").map(std::vector<Read>{{"long", letters}});
  ASSERT_EQ(records.size(), 1U);
  EXPECT_EQ(records[0].position, 10'000);
  EXPECT_EQ(records[0].cigar, "30000M");
}

TEST_F(Library, RefusesWhatItCannotDo) {
  expect_error([&] { Genome(dir / "absent"); }, "absent");
  expect_error([&] { Genome(dir / "ref.fa", {1 << 20}); }, "the smallest that would do");
  const Genome opened(dir / "ref.fa");
  const std::string too_long(5'000'001, 'A');
  const std::vector<Read> reads = {{"odd", "AC-T"}, {"long", too_long}};
  expect_error([&] { (void)opened.map(reads); }, "not a DNA letter");
  expect_error([&] { (void)opened.map(std::span(reads).last(1)); }, "longer than the limit of");
  expect_error([&] { (void)opened.map(reads, {}); }, "0 mates");
  expect_error([&] { (void)opened.extract(1, 0, 501); }, "not within");
  expect_error([&] { (void)opened.contig(3); }, "no contig 3");
}

TEST_F(Library, MapsFilesAndResumesAfterItsCallbackHasStoppedIt) {
  write_pairs(simulate_pairs(random, genome, 8000, 2));
  MapJob job{.index = dir / "ref.fa",
             .reads = dir / "1.fq",
             .mates = dir / "2.fq",
             .output = dir / "out.bam",
             .sort = true,
             .resume = true};
  job.on_progress = [](std::string_view stage, double) {
    if (stage == "writing the output") throw std::domain_error("cancelled");
  };
  EXPECT_THROW(map_files(job), std::domain_error);
  EXPECT_FALSE(std::filesystem::exists(job.output));

  double last_fraction = 0;
  job.on_progress = [&](std::string_view, double fraction) { last_fraction = fraction; };
  const MapSummary summary = map_files(job, {.memory = 64 << 20});
  EXPECT_EQ(std::tuple(summary.reads, summary.resumed, last_fraction), std::tuple(16'000U, 16'000U, 1));
  EXPECT_TRUE(output_of("samtools view out.bam one two") ==
              output_of("shrew map ref.fa 1.fq 2.fq --sort | samtools view | awk '$3 != \"*\"'"));
}

}  // namespace
}  // namespace shrew::test
