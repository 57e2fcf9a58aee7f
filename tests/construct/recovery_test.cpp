// Failures, kills and rival builds.

#include <fmt/format.h>

#include <atomic>
#include <csignal>
#include <fstream>
#include <future>
#include <set>

#include "construct/build_fixture.hpp"
#include "os/directory.hpp"
#include "os/directory_lock.hpp"
#include "os/faults.hpp"

namespace shrew::test {
namespace {

namespace fs = std::filesystem;
using ::testing::HasSubstr;

class Recovery : public BuildTest {
 protected:
  Recovery() {
    use(contigs);
    options.block_rows = 500;
  }

  /// Builds with a full disk at the `nth` rename, which makes checkpoint `nth`, counting from 0.
  void stop_at_rename(int nth) {
    std::atomic<int> renames = 0;
    const FaultInjection fault([&](DiskAction action, std::string_view) {
      return action == DiskAction::kRename && renames++ >= nth ? ENOSPC : 0;
    });
    ASSERT_THAT(build_error(), HasSubstr("No space left on device"));
  }

  /// Fails one disk action of each kind on each kind of file, in a build that starts from the index at
  /// `start`, if any. The index must be the old or the new one, and a second attempt must finish.
  void fail_everywhere(const fs::path& start, const std::map<std::string, std::string>& expected) {
    const auto before = start.empty() ? std::map<std::string, std::string>{} : files_in(start);
    std::set<std::pair<DiskAction, std::string>> tried;
    for (bool failed = true; failed && !HasFailure();) {
      fs::remove_all(options.index);
      if (!start.empty()) fs::copy(start, options.index);
      failed = false;
      std::string error;
      {
        const FaultInjection fault([&](DiskAction action, std::string_view path) {
          std::string kind(path);
          std::erase_if(kind, [](char letter) { return letter >= '0' && letter <= '9'; });
          if (failed || !tried.emplace(action, kind).second) return 0;
          failed = true;
          return EIO;
        });
        error = build_error();
      }
      SCOPED_TRACE(error);
      EXPECT_EQ(error.ends_with("Input/output error"), failed);
      if (!fs::exists(options.index) || files_in(options.index) != expected) {
        EXPECT_TRUE(start.empty() ? !fs::exists(options.index) : files_in(options.index) == before);
        EXPECT_EQ(build_error(), "");
        EXPECT_TRUE(files_in(options.index) == expected);
        EXPECT_FALSE(fs::exists(partial()));
      }
      fs::remove_all(partial());
    }
    std::set<DiskAction> actions;
    for (const auto& [action, kind] : tried) actions.insert(action);
    EXPECT_EQ(actions.size(), 6);
  }

  Random random{7};
  Sequences contigs = {{"one", random_letters(random, 900)},
                       {"two", random_letters(random, 500, "AACCGGTTTN")}};
};

TEST_F(Recovery, EveryKindOfFailureInANewBuild) {
  options.block_rows = 1500;
  fail_everywhere({}, plain_index_of(contigs));
}

TEST_F(Recovery, EveryKindOfFailureWhileAppending) {
  options.block_rows = 0;
  std::ignore = plain_index_of({contigs[0]});
  fs::rename(dir / "plain.shrew", dir / "old.shrew");
  use({contigs[1]});
  options.append = true;
  fail_everywhere(dir / "old.shrew", plain_index_of(contigs));
}

TEST_F(Recovery, ResumingSortsOnlyTheUnfinishedBlocks) {
  const auto expected = plain_index_of(contigs);
  const uint64_t all_blocks = build().blocks;
  // The first checkpoint is the input, and each direction ends with one of its own.
  for (const uint64_t finished : {uint64_t{2}, all_blocks / 2, all_blocks - 1}) {
    stop_at_rename(1 + finished + (finished >= all_blocks / 2 ? 1 : 0));
    const BuildReport report = build();
    EXPECT_TRUE(report.resumed);
    EXPECT_EQ(report.blocks, all_blocks - finished);
    EXPECT_TRUE(files_in(options.index) == expected);
  }
}

TEST_F(Recovery, ResumingWithOtherBlocksAndThreads) {
  stop_at_rename(4);
  options.block_rows = 130;
  resources.threads = 3;
  stop_at_rename(3);
  options.block_rows = 0;
  EXPECT_TRUE(build().resumed);
  expect_naive_index(options.index, contigs);
}

TEST_F(Recovery, AFailureInOneThreadEndsTheMergeInAll) {
  contigs = {{"long", random_letters(random, 600'000)}};
  use(contigs);
  options.block_rows = 0;
  resources.threads = 3;
  resources.memory = 26 * kMiB;
  {
    const FaultInjection fault([](DiskAction action, std::string_view path) {
      return action == DiskAction::kWrite && path.ends_with("forward.bwt") ? ENOSPC : 0;
    });
    EXPECT_THAT(build_error(), HasSubstr("forward.bwt: No space left on device"));
  }
  EXPECT_TRUE(build().resumed);
  EXPECT_TRUE(files_in(options.index) == plain_index_of(contigs));
}

TEST_F(Recovery, CheckpointsOfOtherInputAreNotUsed) {
  stop_at_rename(4);
  std::swap(contigs[0].letters[100],
            contigs[0].letters[contigs[0].letters.find_first_not_of(contigs[0].letters[100])]);
  use(contigs);
  EXPECT_FALSE(build().resumed);
  expect_naive_index(options.index, contigs);

  stop_at_rename(4);
  options.sa_step = 2;
  EXPECT_FALSE(build().resumed);
  expect_naive_index(options.index, contigs);
}

TEST_F(Recovery, DamagedCheckpointsAreMadeAgain) {
  const uint64_t all_blocks = build().blocks;
  stop_at_rename(all_blocks + 1);
  for (const auto& entry : fs::recursive_directory_iterator(partial()))
    if (entry.path().extension() == ".block" || entry.path().filename() == "forward.sa")
      std::fstream(entry.path()).write("damage", 6);
  EXPECT_EQ(build().blocks, all_blocks);
  expect_naive_index(options.index, contigs);
}

TEST_F(Recovery, AFailedReplacementLosesNoWork) {
  stop_at_rename(build().blocks + 5);
  EXPECT_TRUE(fs::exists(partial() / "index" / kManifestName));
  EXPECT_EQ(build().blocks, 0);
  expect_naive_index(options.index, contigs);
}

/// GoogleTest runs suites of this name first, before any other test has started a thread.
using RecoveryDeathTest = Recovery;

TEST_F(RecoveryDeathTest, AKilledBuildResumes) {
  const auto die_while_merging = [&] {
    const FaultInjection fault([](DiskAction action, std::string_view path) {
      return action == DiskAction::kSync && path.ends_with("reverse.bwt") ? std::raise(SIGKILL) : 0;
    });
    build();
  };
  EXPECT_EXIT(die_while_merging(), ::testing::KilledBySignal(SIGKILL), "");
  EXPECT_FALSE(fs::exists(options.index));
  EXPECT_EQ(build().blocks, 0);
  expect_naive_index(options.index, contigs);
}

TEST_F(Recovery, AnIndexMovedAsideByAnUnfinishedReplacementComesBack) {
  build();
  fs::create_directory(partial());
  dir.write(fmt::format("genome.shrew.partial/{}", DirectoryLock::kFileName), "");
  fs::rename(options.index, partial() / "replaced");
  options.keep_existing = true;
  EXPECT_TRUE(build().kept_existing);
  expect_naive_index(options.index, contigs);
}

TEST_F(Recovery, ABuildWaitsForTheLock) {
  struct WaitObserver : Observer {
    void note(std::string_view message) override { first_note.set_value(std::string(message)); }
    std::promise<std::string> first_note;
  } waiter;
  std::future<BuildReport> second;
  {
    DirectoryLock first(partial(), [] {});
    second = std::async(std::launch::async, [&] { return build_index(options, resources, waiter); });
    EXPECT_THAT(waiter.first_note.get_future().get(), HasSubstr("waiting for another build"));
    EXPECT_FALSE(fs::exists(options.index));
    first.remove_directory();
  }
  second.get();
  expect_naive_index(options.index, contigs);
}

TEST_F(Recovery, OfSeveralJobsOnANewReferenceOnlyOneBuilds) {
  options.keep_existing = true;
  std::vector<std::future<BuildReport>> jobs(5);
  for (auto& job : jobs) job = std::async(std::launch::async, [&] { return build(); });
  EXPECT_EQ(std::ranges::count_if(jobs, [](auto& job) { return !job.get().kept_existing; }), 1);
  expect_naive_index(options.index, contigs);
  EXPECT_FALSE(fs::exists(partial()));
}

TEST_F(Recovery, ALinkToAnIndexStaysALink) {
  build();
  fs::create_directory_symlink(options.index, dir / "link");
  options.index = dir / "link/";
  contigs.pop_back();
  use(contigs);
  build();
  EXPECT_TRUE(fs::is_symlink(dir / "link"));
  expect_naive_index(dir / "genome.shrew", contigs);
}

}  // namespace
}  // namespace shrew::test
