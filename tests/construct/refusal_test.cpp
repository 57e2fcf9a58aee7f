// Input that a build refuses, and what it leaves on the disk when it does.

#include <fmt/format.h>

#include <fstream>

#include "construct/build_fixture.hpp"
#include "construct/contig_list.hpp"
#include "core/error.hpp"

namespace shrew::test {
namespace {

namespace fs = std::filesystem;
using ::testing::AllOf;
using ::testing::HasSubstr;

class Refusal : public BuildTest {
 protected:
  Refusal() { use({{"one", "GATTACA"}}); }

  void expect_nothing_left() const {
    EXPECT_FALSE(fs::exists(options.index));
    EXPECT_FALSE(fs::exists(partial()));
  }
};

TEST_F(Refusal, DuplicateNamesAcrossFilesNameBothRecords) {
  options.references = {write_fasta("a.fa", {{"x", "AC"}, {"y", "GT"}}),
                        write_fasta("b.fa", {{"z", "AC"}, {"w", "A"}, {"y", "TT"}, {"x", "C"}})};
  EXPECT_THAT(build_error(),
              AllOf(HasSubstr("b.fa, record 3 ('y'): duplicate contig name"), HasSubstr("a.fa, record 2")));
  expect_nothing_left();
}

TEST_F(Refusal, AppendingANameThatIsThereLeavesTheIndexAlone) {
  build();
  const auto before = files_in(options.index);
  options.append = true;
  EXPECT_THAT(build_error(), AllOf(HasSubstr("duplicate contig name"), HasSubstr("genome.shrew, record 1")));
  EXPECT_EQ(files_in(options.index), before);
  EXPECT_FALSE(fs::exists(partial()));
}

TEST_F(Refusal, TheFirstRepeatIsFoundInAnyAmountOfMemory) {
  std::string lines;
  for (int contig = 0; contig < 3000; ++contig) lines += fmt::format("c{}\t1\tmd5\n", contig % 2500);
  const File file = File::open(dir.write("contigs", lines));
  for (const uint64_t memory : {8 * kKiB, 1 * kMiB}) {
    EXPECT_FALSE(find_repeated_name(file, 2500, memory));
    const RepeatedName repeat = find_repeated_name(file, 3000, memory).value_or(RepeatedName{});
    EXPECT_EQ(std::tuple(repeat.name, repeat.first, repeat.second), std::tuple("c0", 0U, 2500U));
  }
}

TEST_F(Refusal, AReferenceWithoutBases) {
  use({{"gap", "NNNNRY"}});
  EXPECT_THAT(build_error(), HasSubstr("genome.fa has no A, C, G or T"));
  expect_nothing_left();
}

TEST_F(Refusal, AMissingOrMalformedReference) {
  options.references = {dir / "absent.fa"};
  EXPECT_THAT(build_error(), HasSubstr("absent.fa"));
  options.references = {dir.write("empty.fa", ">a\nACGT\n>b\n>c\nA\n")};
  EXPECT_THAT(build_error(), HasSubstr("empty.fa"));
  expect_nothing_left();
}

TEST_F(Refusal, SamplingStepsThatCannotBeUsed) {
  for (const uint32_t step : {0, 3, 256}) {
    options.sa_step = step;
    EXPECT_THROW(build(), UsageError);
  }
  options.sa_step = 4;
  build();
  options.sa_step = 16;
  options.append = true;
  EXPECT_THAT(build_error(), HasSubstr("has --sa-sample 4"));
}

TEST_F(Refusal, TooSmallABudgetNamesOneThatWorks) {
  resources.memory = 1 * kMiB;
  resources.threads = 64;
  const std::string message = build_error();
  ASSERT_THAT(message, HasSubstr("--memory "));
  expect_nothing_left();
  resources.memory = parse_size(message.substr(message.rfind(' ') + 1));
  EXPECT_EQ(build_error(), "");
}

TEST_F(Refusal, TooLittleDiskSpaceNamesTheAmountBeforeReading) {
  // A file of holes that no disk could index. Its content would be refused too, but is never reached.
  const uint64_t bytes = 8 * fs::space(dir.path()).available;
  std::error_code error;
  fs::resize_file(options.references[0], bytes, error);
  if (error) GTEST_SKIP() << "this file system has no such sparse files";
  EXPECT_THAT(build_error(), AllOf(HasSubstr("not enough disk space"), HasSubstr("needs about")));
  expect_nothing_left();
}

TEST_F(Refusal, WhatIsNotAnIndexIsNeverReplaced) {
  dir.write("genome.shrew", "a file");
  EXPECT_THAT(build_error(), HasSubstr("is not a shrew index"));
  EXPECT_EQ(read_file(options.index), "a file");

  fs::remove(options.index);
  fs::create_directory(options.index);
  dir.write("genome.shrew/manifest.json", "{}");
  EXPECT_THAT(build_error(), HasSubstr("is not a shrew index"));
  EXPECT_EQ(read_file(options.index / "manifest.json"), "{}");
  EXPECT_FALSE(fs::exists(partial()));
}

TEST_F(Refusal, OtherFilesInAnIndexAreNeverRemoved) {
  build();
  dir.write("genome.shrew/notes.txt", "mine");
  EXPECT_THAT(build_error(), HasSubstr("holds notes.txt"));
  EXPECT_EQ(read_file(options.index / "notes.txt"), "mine");
}

TEST_F(Refusal, AForeignPartialDirectoryIsNeverRemoved) {
  fs::create_directory(partial());
  dir.write("genome.shrew.partial/notes.txt", "mine");
  EXPECT_THAT(build_error(), HasSubstr("was not made by shrew"));
  EXPECT_EQ(files_in(partial()).size(), 1);
}

TEST_F(Refusal, ADamagedIndexCannotBeAppendedToButCanBeBuiltAgain) {
  build();
  const auto whole = files_in(options.index);
  std::fstream(options.index / "reverse.bwt").seekp(17).put('\x55');
  options.append = true;
  EXPECT_THAT(build_error(), HasSubstr("reverse.bwt is damaged"));
  options.append = false;
  build();
  EXPECT_EQ(files_in(options.index), whole);
}

TEST_F(Refusal, AppendingNeedsAnIndex) {
  options.append = true;
  EXPECT_THAT(build_error(), HasSubstr("genome.shrew"));
  expect_nothing_left();
}

}  // namespace
}  // namespace shrew::test
