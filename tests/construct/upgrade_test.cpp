// Adding the seed table to an index of format 1.

#include <fstream>

#include "construct/build_fixture.hpp"
#include "construct/upgrade_index.hpp"
#include "core/error.hpp"
#include "index/index.hpp"
#include "index/index_cursor.hpp"
#include "index/seed_check.hpp"
#include "os/faults.hpp"
#include "support/old_index.hpp"

namespace shrew::test {
namespace {

class Upgrading : public BuildTest {
 protected:
  /// Builds an index, and takes it back to format 1. Returns the files that it had.
  std::map<std::string, std::string> build_old(const Sequences& contigs) {
    use(contigs);
    build();
    auto files = files_in(options.index);
    drop_seed_table(options.index);
    return files;
  }
  BuildReport upgrade() { return upgrade_index(options.index, resources, observer); }

  /// Fails each disk action in turn, each time on a new copy of the folder `old`, which holds the index
  /// `name`.
  void fail_each_action(const std::filesystem::path& old, std::string_view name) {
    options.index = dir / "copy" / name;
    int failures = 0;
    for (bool failed = true; failed && !HasFailure(); ++failures) {
      std::filesystem::remove_all(dir / "copy");
      std::filesystem::copy(old, dir / "copy", std::filesystem::copy_options::recursive);
      const Manifest before = Manifest::read(options.index);
      const Index open_before(options.index, before, {});
      int actions = 0;
      try {
        const FaultInjection fault(
            [&](DiskAction, std::string_view) { return actions++ == failures ? EIO : 0; });
        upgrade();
      } catch (const Error& error) {
        EXPECT_THAT(error.what(), ::testing::HasSubstr("Input/output error"));
      }
      failed = actions > failures;
      const std::string letters = IndexCursor(open_before).letters(0, 0, 100);
      EXPECT_EQ(IndexCursor(Index(options.index, Manifest::read(options.index), {})).letters(0, 0, 100),
                letters);
      EXPECT_NO_THROW(check_seed_table(Index(options.index, upgrade().manifest, {}), [](double) {}));
      // A run may have read the manifest just before the upgrade took effect.
      EXPECT_EQ(IndexCursor(Index(options.index, before, {})).letters(0, 0, 100), letters);
    }
    EXPECT_GT(failures, 15);
  }

  Random random{5};
};

TEST_F(Upgrading, GivesTheFilesOfANewBuildAndKeepsTheTime) {
  for (int trial = 0; trial < 4; ++trial) {
    const auto expected = build_old(awkward_genome(random, 8000));
    const auto time = std::filesystem::last_write_time(options.index / kManifestName) - std::chrono::hours(1);
    std::filesystem::last_write_time(options.index / kManifestName, time);
    resources.drop_cache = trial % 2 == 1;
    EXPECT_FALSE(upgrade().kept_existing);
    EXPECT_TRUE(files_in(options.index) == expected);
    EXPECT_TRUE(std::filesystem::last_write_time(options.index / kManifestName) == time);
    EXPECT_FALSE(std::filesystem::exists(partial()));
    EXPECT_TRUE(upgrade().kept_existing);
  }
}

TEST_F(Upgrading, ResumesWithOtherThreads) {
  const auto expected =
      build_old({{"one", random_letters(random, 300'000)}, {"two", random_letters(random, 250'000)}});
  {
    const FaultInjection fault([](DiskAction action, std::string_view path) {
      return action == DiskAction::kSync && path.find("seeds.1.runs") != std::string_view::npos ? ENOSPC : 0;
    });
    EXPECT_THROW(upgrade(), Error);
  }
  EXPECT_EQ(Manifest::read(options.index).shape.format_version(), 1);
  resources.threads = 3;
  EXPECT_TRUE(upgrade().resumed);
  EXPECT_TRUE(files_in(options.index) == expected);
}

TEST_F(Upgrading, RefusesAnIndexThatMayNotBeWrittenToBeforeAnyWork) {
  build_old({{"one", random_letters(random, 3000)}});
  const FaultInjection fault([&](DiskAction action, std::string_view path) {
    return action == DiskAction::kCreate && path.ends_with(options.index.string()) ? EACCES : 0;
  });
  EXPECT_THAT([&] { upgrade(); }, ::testing::ThrowsMessage<Error>(::testing::HasSubstr("Permission denied")));
  EXPECT_FALSE(std::filesystem::exists(partial()));
}

TEST_F(Upgrading, CarriesNoDamageOver) {
  for (const char* file : {"text", "contigs", "ambiguous"}) {
    build_old({{"one", random_letters(random, 3000) + "NNACGT"}});
    std::fstream(options.index / file).write("damage", 6);
    EXPECT_THAT([&] { upgrade(); }, ::testing::ThrowsMessage<Error>(::testing::HasSubstr(file)));
    EXPECT_FALSE(Manifest::read(options.index).shape.has_seeds());
  }
}

TEST_F(Upgrading, AppendingToAnOldIndexDoesItToo) {
  const Sequences contigs = {{"one", random_letters(random, 3000)}, {"two", random_letters(random, 500)}};
  build_old({contigs[0]});
  use({contigs[1]});
  options.append = true;
  build();
  EXPECT_TRUE(files_in(options.index) == plain_index_of(contigs));
}

TEST_F(Upgrading, NoFailureLeavesADirectoryBroken) { fail_each_action(SHREW_TEST_DATA "/format-1", "index"); }

TEST_F(Upgrading, NoFailureLeavesTheFiveFilesBroken) {
  std::filesystem::copy(SHREW_TEST_DATA "/pack-1", dir / "pack");
  ASSERT_EQ(std::system(("gunzip '" + (dir / "pack/index.pac.gz").string() + "'").c_str()), 0);
  fail_each_action(dir / "pack", "index.pac");
}

}  // namespace
}  // namespace shrew::test
