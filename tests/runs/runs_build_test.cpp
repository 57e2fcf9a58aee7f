// The files of `index --runs` against a naive BWT, and what failures leave of them.

#include <fmt/format.h>

#include <regex>
#include <set>

#include "core/error.hpp"
#include "os/faults.hpp"
#include "runs/run_index.hpp"
#include "runs/runs_fixture.hpp"
#include "runs/string_reader.hpp"

namespace shrew::test {
namespace {

using ::testing::HasSubstr;

std::string with_only_n(std::string letters) {
  for (char& letter : letters) {
    letter = static_cast<char>(std::toupper(letter));
    if (std::string_view("ACGT").find(letter) == std::string_view::npos) letter = 'N';
  }
  return letters;
}

/// Sorts all suffixes of both strands by comparing them.
struct NaiveRuns {
  explicit NaiveRuns(const Sequences& sequences) {
    for (const NamedSequence& sequence : sequences)
      for (std::string letters :
           {with_only_n(sequence.letters), reverse_complement(with_only_n(sequence.letters))}) {
        for (char& letter : letters) letter = static_cast<char>(std::string_view("$ACGTN").find(letter));
        for (size_t offset = 0; offset <= letters.size(); ++offset)
          suffixes.emplace_back(strings.size(), offset);
        strings.push_back(letters);
      }
    std::sort(suffixes.begin(), suffixes.end(), [&](const auto& one, const auto& other) {
      return std::pair(std::string_view(strings[one.first]).substr(one.second), one.first) <
             std::pair(std::string_view(strings[other.first]).substr(other.second), other.first);
    });
  }

  std::vector<std::string> strings;
  std::vector<std::pair<uint64_t, uint64_t>> suffixes;  ///< A string and an offset.
};

std::unique_ptr<RunIndex> open_runs(const std::filesystem::path& fmd) {
  const RunFiles files(fmd, RunFiles::Wanted::kPositions, kGiB, false);
  return std::make_unique<RunIndex>(files, FetchMode{}, files.footprint().bytes_by_file, Workers(1));
}

void expect_naive_content(const std::filesystem::path& fmd, const Sequences& sequences) {
  const NaiveRuns naive(sequences);
  const std::unique_ptr<RunIndex> index = open_runs(fmd);
  ASSERT_EQ(index->rows(), naive.suffixes.size());
  FileView bwt(index->bwt().bwt_file());
  FileView ssa(index->ssa_file());
  const SsaHeader& samples = index->samples();
  for (Row row = 0, sentinels = 0; row < index->rows(); ++row) {
    const auto [string, offset] = naive.suffixes[row];
    ASSERT_EQ(index->bwt().step_back(bwt, row).symbol, offset == 0 ? 0 : naive.strings[string][offset - 1])
        << "row " << row;
    if (offset == 0) {
      ASSERT_EQ(index->place_of(ssa, sentinels++).string, string);
    }
    if (!samples.is_sampled(row)) continue;
    const RunIndex::StringPlace place = index->place_of(ssa, samples.strings + samples.sample_of(row));
    ASSERT_EQ(std::pair(place.string, place.offset), naive.suffixes[row]);
  }
  for (ContigId contig = 0; contig < sequences.size(); ++contig)
    EXPECT_EQ(index->contigs().name(contig), sequences[contig].name);
}

TEST(RunsBuild, EqualsANaiveBwtWhateverTheBlocks) {
  for (int seed = 0; seed < 8; ++seed) {
    SCOPED_TRACE(seed);
    Random random(seed);
    const Sequences sequences = haplotypes(random, 1500, 1 + seed % 4);
    const TempDir dir;
    EXPECT_EQ(build(sequences, {.fmd = dir / "one.fmd", .sample_shift = seed}).blocks, 1U);
    expect_naive_content(dir / "one.fmd", sequences);
    EXPECT_GT(build(sequences,
                    {.fmd = dir / "many.fmd",
                     .sample_shift = seed,
                     .block_symbols = pick(random, 150, 1200),
                     .planner = seed % 2 == 0 ? plan_for_footprint : plan_out_of_core},
                    1 + seed % 3)
                  .blocks,
              2U);
    EXPECT_TRUE(files_of(dir / "many.fmd") == files_of(dir / "one.fmd"));
  }
}

TEST(RunsBuild, ABlockMayEndAnywhere) {
  const Sequences sequences = {{"a", "AAAAAAA"}, {"b", "A"},    {"c", "AAAAAAA"}, {"d", "ACGTACGT"},
                               {"e", "NNN"},     {"f", "TTTT"}, {"g", "NANA"}};
  for (uint64_t symbols = 1; symbols <= 12; ++symbols) {
    const TempDir dir;
    build(sequences, {.fmd = dir / "x.fmd", .sample_shift = 0, .block_symbols = symbols});
    expect_naive_content(dir / "x.fmd", sequences);
  }
}

TEST(RunsBuild, LongRunsTakeWideCounts) {
  Random random(1);
  const Sequences sequences = {{"a", std::string(17'000, 'A')}, {"b", random_letters(random, 500)}};
  const TempDir dir;
  build(sequences, {.fmd = dir / "x.fmd", .block_symbols = 9000});
  expect_naive_content(dir / "x.fmd", sequences);
}

TEST(RunsBuild, AppendingGivesTheSameFiles) {
  Random random(2);
  const Sequences all = haplotypes(random, 3000, 3);
  const auto middle = all.begin() + static_cast<int>(all.size()) / 2;
  const TempDir dir;
  build(all, {.fmd = dir / "whole.fmd", .sample_shift = 3});
  build({all.begin(), middle}, {.fmd = dir / "grown.fmd", .sample_shift = 3});
  std::filesystem::copy(dir / "grown.fmd", dir / "bare.fmd");
  build({middle, all.end()}, {.fmd = dir / "grown.fmd", .append = true, .block_symbols = 2000});
  EXPECT_TRUE(files_of(dir / "grown.fmd") == files_of(dir / "whole.fmd"));

  build({middle, all.end()}, {.fmd = dir / "bare.fmd", .append = true});
  Sequences numbered = all;
  for (size_t i = 0; i < all.size() / 2; ++i) numbered[i].name = std::to_string(i);
  expect_naive_content(dir / "bare.fmd", numbered);
}

TEST(RunsBuild, SequencesAreReadBackFromAnyOffset) {
  Random random(3);
  const Sequences sequences = haplotypes(random, 5000, 2);
  const TempDir dir;
  build(sequences, {.fmd = dir / "x.fmd", .sample_shift = 4});
  const std::unique_ptr<RunIndex> index = open_runs(dir / "x.fmd");
  for (ContigId contig = 0; contig < sequences.size(); ++contig) {
    const std::string letters = with_only_n(sequences[contig].letters);
    for (const size_t offset : {size_t{0}, pick(random, 0, letters.size()), letters.size()})
      EXPECT_EQ(StringReader(*index, contig, offset).take(letters.size() - offset), letters.substr(offset));
  }
}

TEST(RunsBuild, TheFirstRefusalNamesABudgetThatIsEnough) {
  Random random(5);
  std::string many;
  for (int sequence = 0; sequence < 130'000; ++sequence) many += ">s\n" + random_letters(random, 1) + "\n";
  const TempDir dir;
  for (const std::string& fasta : {many, ">one\n" + random_letters(random, 400'000) + "\n"}) {
    const RunsBuildOptions options{.references = {dir.write("genome.fa", fasta)}, .fmd = dir / "x.fmd"};
    Resources resources{.memory = kMiB, .threads = 1};
    const auto refusal = [&]() -> std::string {
      Observer observer;
      try {
        build_runs(options, resources, observer);
      } catch (const Error& error) {
        return error.what();
      }
      return "";
    };
    const std::string first = refusal();
    std::smatch named;
    ASSERT_TRUE(std::regex_search(first, named, std::regex("would do is --memory (\\d+)M"))) << first;
    resources.memory = (std::stoull(named[1]) - 1) * kMiB;
    EXPECT_THAT(refusal(), HasSubstr(named.str()));
    EXPECT_FALSE(exists(dir / "x.fmd.partial")) << "it was refused after some work";
    resources.memory += kMiB;
    EXPECT_EQ(refusal(), "");
  }
}

/// Builds in several blocks, so that there is a BWT to add to. Returns the refusal, if any.
std::string refusal_of(RunsBuildOptions options, uint64_t memory) {
  options.block_symbols = 20'000;
  Observer observer;
  try {
    build_runs(options, {.memory = memory, .threads = 1}, observer);
  } catch (const Error& error) {
    return error.what();
  }
  return "";
}

TEST(RunsBuild, TakesTheSmallestBudgetOfEarlierReleases) {
  Random random(6);
  const TempDir dir;
  const auto fasta = dir.write("genome.fa", ">one\n" + random_letters(random, 30'000) + "\n");
  EXPECT_EQ(refusal_of({.references = {fasta}, .fmd = dir / "x.fmd"}, 36 * kMiB), "");
}

TEST(RunsBuild, ABudgetThatIsNotSureToDoIsTriedAndLosesNoWork) {
  // As if the input were thousands of times its size.
  const Planner magnifying = [](const IndexFootprint& index, JobNeeds needs, const Resources& resources) {
    needs.fixed_bytes += index[IndexFile::kForwardBwt] * 4096;
    return plan_for_footprint(index, needs, resources);
  };
  Random random(7);
  const TempDir dir;
  const auto options_for = [&](const std::string& name, const std::string& letters) {
    return RunsBuildOptions{.references = {dir.write(name + ".fa", ">one\n" + letters + "\n")},
                            .fmd = dir / (name + ".fmd"),
                            .planner = magnifying};
  };
  constexpr uint64_t kBudget = 128 * kMiB;
  EXPECT_EQ(refusal_of(options_for("plain", std::string(60'000, 'A')), kBudget), "");

  const RunsBuildOptions options = options_for("random", random_letters(random, 60'000));
  const std::string first = refusal_of(options, kBudget);
  std::smatch named;
  ASSERT_TRUE(std::regex_search(first, named, std::regex("would do is --memory (\\d+)M"))) << first;
  struct : Observer {
    std::string said;
    void warning(std::string_view message) override { said += message; }
  } warnings;
  EXPECT_THROW(build_runs(options, {.memory = kBudget, .threads = 1}, warnings), Error);
  EXPECT_THAT(warnings.said, HasSubstr(named[1].str() + "M is sure to do"));
  EXPECT_THAT(warnings.said, ::testing::Not(HasSubstr("afresh")));
  EXPECT_TRUE(build_runs(options, {.memory = std::stoull(named[1]) * kMiB, .threads = 1}, warnings).resumed);
}

/// One disk action of each kind fails on each kind of file. No .fmd may then lie beside the files of another.
TEST(RunsBuild, SurvivesAFailureAnywhere) {
  const TempDir dir;
  Random random(4);
  const Sequences first = awkward_genome(random, 600, "first");
  const Sequences second = awkward_genome(random, 600, "second");
  build(first, {.fmd = dir / "x.fmd"});
  const auto before = files_of(dir / "x.fmd");
  const RunsBuildOptions options{.fmd = dir / "x.fmd", .append = true, .block_symbols = 500};
  build(second, options);
  const auto after = files_of(options.fmd);

  std::set<std::pair<DiskAction, std::string>> tried;
  int resumed = 0;
  for (bool failed = true; failed && !HasFailure();) {
    dir.write("x.fmd", before[0]);
    dir.write("x.fmd.ssa", before[1]);
    dir.write("x.fmd.len.gz", before[2]);
    failed = false;
    try {
      const FaultInjection fault([&](DiskAction action, std::string_view path) {
        std::string kind(path);
        std::erase_if(kind, [](char letter) { return letter >= '0' && letter <= '9'; });
        if (failed || !tried.emplace(action, kind).second) return 0;
        failed = true;
        return ENOSPC;
      });
      build(second, options);
    } catch (const Error& error) {
      SCOPED_TRACE(error.what());
      EXPECT_THAT(error.what(), HasSubstr("No space left"));
      const auto left = files_of(options.fmd);
      EXPECT_TRUE(left == before || left == after || left[0].empty());
      resumed += build(second, options).resumed ? 1 : 0;
    }
    EXPECT_TRUE(files_of(options.fmd) == after);
    EXPECT_FALSE(exists(dir / "x.fmd.partial"));
  }
  EXPECT_GT(tried.size(), 15U);
  EXPECT_GT(resumed, 3);
}

}  // namespace
}  // namespace shrew::test
