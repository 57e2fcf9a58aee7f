// What network file systems and disks with large sectors call for. tests/system has whole runs on them.

#include <gmock/gmock.h>

#include "os/directory.hpp"
#include "os/file.hpp"
#include "support/temp_dir.hpp"

namespace shrew::test {
namespace {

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

}  // namespace
}  // namespace shrew::test
