// What network file systems and disks with large sectors call for. tests/system has whole runs on them.

#include <gmock/gmock.h>

#include <thread>

#include "os/directory.hpp"
#include "os/file.hpp"
#include "os/lease.hpp"
#include "support/temp_dir.hpp"

namespace shrew::test {
namespace {

using namespace std::chrono_literals;

TEST(FileSystem, ARefusedDirectTransferGoesThroughTheCache) {
  const TempDir dir;
  const std::string text = "no disk has sectors that fit this";
  File::create(dir / "file", Caching::kBypass).write(3, std::as_bytes(std::span(text)));
  std::string read(text.size(), '\0');
  File::open(dir / "file", Caching::kBypass).read(3, std::as_writable_bytes(std::span(read)));
  EXPECT_EQ(read, text);
}

TEST(FileSystem, WhatSystemsLeaveIsNotListedAndGoesWithItsDirectory) {
  const TempDir dir;
  make_directory(dir / "index");
  for (const char* name :
       {"index/.nfs0001", "index/.fuse_hidden01", "index/.DS_Store", "index/._text", "index/text"})
    dir.write(name, "");
  EXPECT_THAT(list_directory(dir / "index"), ::testing::ElementsAre("text"));
  EXPECT_FALSE(remove_if_empty(dir / "index"));
  remove_tree(dir / "index");
  EXPECT_TRUE(std::filesystem::is_empty(dir.path()));
}

TEST(Lease, OutlastsThePatienceOfOthersWhileItIsHeld) {
  const TempDir dir;
  constexpr auto kPatience = 900ms;
  std::optional<Lease> first;
  first.emplace(
      dir / "lease", [] { ADD_FAILURE() << "nobody holds it"; }, kPatience);
  std::promise<void> waits;
  std::future<bool> second = std::async(std::launch::async, [&] {
    return Lease(
               dir / "lease", [&] { waits.set_value(); }, kPatience)
        .is_held();
  });
  waits.get_future().wait();
  EXPECT_EQ(second.wait_for(2 * kPatience), std::future_status::timeout);
  first.reset();
  EXPECT_TRUE(second.get());
  EXPECT_FALSE(is_present(dir / "lease"));
}

TEST(Lease, OfADeadHolderIsTakenOver) {
  const TempDir dir;
  bool waited = false;
  const Lease lease(
      dir.write("lease", "dead:7"), [&] { waited = true; }, 60ms);
  EXPECT_TRUE(waited && lease.is_held());
  EXPECT_FALSE(Lease(dir / "gone/lease", [] {}).is_held());
}

}  // namespace
}  // namespace shrew::test
