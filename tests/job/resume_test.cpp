#include <fmt/format.h>
#include <sys/stat.h>

#include <atomic>
#include <fstream>
#include <future>
#include <set>

#include "core/error.hpp"
#include "fixture/program.hpp"
#include "job/map_files.hpp"
#include "modes/best/best_mode.hpp"
#include "os/directory.hpp"
#include "os/faults.hpp"

namespace shrew::test {
namespace {

namespace fs = std::filesystem;
using ::testing::HasSubstr;

struct Warnings : Observer {
  void warning(std::string_view message) override { text += message; }
  std::string text;
};

/// Two libraries in three batches, with a checkpoint after each.
class Resume : public ProgramTest {
 protected:
  Resume() {
    pairs = simulate_pairs(random, genome, 5000, 1);
    for (size_t i = 0; i < pairs.first.size(); ++i) {
      const size_t start = pick(random, 0, 90'000);
      if (i >= 3000) pairs.first[i].letters = genome.substr(start, 60);
      if (i >= 3000)
        pairs.second[i].letters = reverse_complement(genome.substr(start + pick(random, 600, 700), 60));
      if (i % 97 == 0) pairs.first[i].letters = pairs.second[i].letters = random_letters(random, 40);
    }
    write_pairs(pairs);
    output_of("shrew index ref.fa");
    request.reference = dir / "ref.fa";
    request.input = {.reads = dir / "1.fq", .mates = dir / "2.fq"};
    request.output = dir / "out.bam";
    request.mode = std::make_shared<BestMode>();
    request.leftover_prefix = dir / "out";
    request.leftovers = Leftovers::kBothUnmapped;
    request.seconds_between_checkpoints = 0;
  }

  /// The message of the error, if any.
  std::string attempt() {
    warnings.text.clear();
    try {
      report = map_files(request, resources, warnings);
    } catch (const Error& error) {
      return error.what();
    }
    return "";
  }

  /// All that the last run has made, which is then removed.
  std::string take_results() {
    const std::string name = request.output.filename();
    return output_of(fmt::format(
               "ls -d out*; samtools view --no-PG -h {0} | md5sum; zcat out_?.fq.gz | md5sum; {1} rm out*",
               name, request.header.sorted ? "samtools view -c " + name + " two;" : "")) +
           fmt::format("{} {} {} {}", report.counts.reads, report.counts.proper, report.counts.by_mapq[60],
                       report.insert_model.value_or(InsertModel{}).mean);
  }

  std::string plain_results() {
    request.resume = false;
    EXPECT_EQ(attempt(), "");
    request.resume = true;
    return take_results();
  }

  void stop_after_checkpoints(int count) {
    std::atomic<int> renames = 0;
    const FaultInjection fault([&](DiskAction action, std::string_view) {
      return action == DiskAction::kRename && renames++ >= count ? ENOSPC : 0;
    });
    request.resume = true;
    ASSERT_THAT(attempt(), HasSubstr("No space left on device"));
    ASSERT_FALSE(fs::exists(request.output));
  }

  void expect_fresh_start(std::string_view why) {
    ASSERT_EQ(attempt(), "");
    EXPECT_THAT(warnings.text, HasSubstr(std::string(why) + "; starting afresh"));
    EXPECT_EQ(report.resumed_reads, 0U);
    const std::string results = take_results();
    EXPECT_EQ(results, plain_results());
  }

  void fail_at_each_disk_action() {
#if defined(__SANITIZE_ADDRESS__)
    GTEST_SKIP() << "its many runs take minutes under the sanitizer";
#endif
    const std::string expected = plain_results();
    std::set<DiskAction> actions;
    int resumed = 0;
    for (int nth = 0; !HasFailure(); ++nth) {
      std::atomic<int> count = 0;
      std::string error;
      {
        const FaultInjection fault([&](DiskAction action, std::string_view) {
          if ((action != DiskAction::kWrite && action != DiskAction::kSync &&
               action != DiskAction::kRename) ||
              count++ != nth)
            return 0;
          actions.insert(action);
          return ENOSPC;
        });
        error = attempt();
      }
      if (count <= nth) break;
      SCOPED_TRACE(error);
      EXPECT_THAT(error, HasSubstr("No space left on device"));
      EXPECT_EQ(attempt(), "");
      EXPECT_EQ(warnings.text, "");
      resumed += report.resumed_reads > 0 ? 1 : 0;
      EXPECT_EQ(take_results(), expected);
    }
    EXPECT_EQ(actions.size(), 3U);
    EXPECT_GT(resumed, 10);
  }

  SimulatedPairs pairs;
  MapRequest request;
  Resources resources{.memory = kGiB, .threads = 1};
  Warnings warnings;
  MapReport report;
};

TEST_F(Resume, SurvivesAFailureAtEachWriteSyncAndRename) { fail_at_each_disk_action(); }

TEST_F(Resume, SortSurvivesAFailureAtEachWriteSyncAndRename) {
  request.header.sorted = true;
  fail_at_each_disk_action();
}

TEST_F(Resume, EachFormatGoesOnWithOtherThreadsAndBudget) {
  for (const char* name : {"out.sam", "out.bam", "out.cram"}) {
    for (const bool sorted : {false, true}) {
      request.output = dir / name;
      request.header.sorted = sorted && request.output.extension() != ".sam";
      request.shard = {sorted ? 1U : 0U, sorted ? 2U : 1U};
      resources = {.memory = kGiB, .threads = 1};
      const std::string expected = plain_results();
      stop_after_checkpoints(1);
      resources = {.memory = 64 * kMiB, .threads = 3, .drop_cache = true};
      ASSERT_EQ(attempt(), "");
      EXPECT_GT(report.resumed_reads, 0U);
      EXPECT_LT(report.resumed_reads, report.counts.reads);
      EXPECT_EQ(take_results(), expected) << name << sorted;
    }
  }
}

TEST_F(Resume, DamageIsNoticed) {
  request.header.sorted = true;
  for (const std::string name : {"shrew.checkpoint", "shrew.piles", "shrew.output-0"}) {
    for (const bool truncates : {false, true}) {
      stop_after_checkpoints(2);
      const fs::path path = dir / "out.bam.partial" / name;
      std::string bytes = read_file(path);
      bytes[bytes.size() / 3] ^= 1;
      std::ofstream(path) << (truncates ? bytes.substr(0, bytes.size() / 3) : bytes);
      expect_fresh_start(name == "shrew.checkpoint" ? "checkpoint is damaged"
                                                    : name + " is damaged or missing");
    }
  }
}

TEST_F(Resume, ChangeIsNoticed) {
  stop_after_checkpoints(2);
  request.mode = std::make_shared<BestMode>(BestOptions{.place = {.scoring = {.mismatch = 5}}});
  expect_fresh_start("an option has changed");

  stop_after_checkpoints(2);
  request.header.read_group = "@RG\tID:other";
  expect_fresh_start("the header or the list of ALT contigs has changed");

  stop_after_checkpoints(2);
  pairs.second[2500].letters = with_mismatch(pairs.second[2500].letters, 3);
  write_pairs(pairs);
  expect_fresh_start("the input has changed");

  stop_after_checkpoints(2);
  output_of("rm -r ref.fa.shrew; shrew index ref.fa --sa-sample 4");
  expect_fresh_start("an index file has changed");
}

TEST_F(Resume, ChangeOfAltContigsIsNoticedThoughTheHeaderHidesIt) {
  request.header.extra_lines = {"@SQ\tSN:one\tLN:100000", "@SQ\tSN:gap\tLN:500\tAH:*",
                                fmt::format("@SQ\tSN:two\tLN:{}\tAH:*", genome.size() - 100'000)};
  request.alt_list = dir.write("list", "gap\n");
  stop_after_checkpoints(2);
  dir.write("list", "two\n");
  expect_fresh_start("the header or the list of ALT contigs has changed");
}

TEST_F(Resume, PipeIsReadAgainAndMayHaveChanged) {
  request.input.mates = dir / "pipe";
  ASSERT_EQ(::mkfifo(request.input.mates.c_str(), 0600), 0);
  const auto through_pipe = [&](auto run) {
    const auto feeder = std::async(std::launch::async, [&] { (void)ProgramTest::run("cat 2.fq > pipe"); });
    run();
  };
  for (const bool changes : {false, true}) {
    through_pipe([&] { stop_after_checkpoints(2); });
    if (changes) pairs.second[2500].letters = random_letters(random, 100);
    write_pairs(pairs);
    through_pipe([&] { EXPECT_EQ(attempt(), ""); });
    EXPECT_EQ(report.resumed_reads == 0, changes);
    const std::string results = take_results();
    through_pipe([&] { EXPECT_EQ(results, plain_results()); });
  }
}

TEST_F(Resume, FailedReportCostsNoWork) {
  const std::string expected = plain_results();
  request.on_mapped = [](const MapReport&, const OutputStats&) { throw Error("no room for the report"); };
  EXPECT_EQ(attempt(), "no room for the report");
  request.on_mapped = {};
  EXPECT_EQ(attempt(), "");
  EXPECT_EQ(report.resumed_reads, report.counts.reads);
  EXPECT_EQ(take_results(), expected);
}

}  // namespace
}  // namespace shrew::test
