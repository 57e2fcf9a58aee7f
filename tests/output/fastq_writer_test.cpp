#include "output/fastq_writer.hpp"

#include "fixture/io.hpp"

namespace shrew::test {
namespace {

using testing::ElementsAre, testing::IsEmpty;
using FastqWriting = IoTest;

TEST_F(FastqWriting, SplitsPairsBetweenTwoFiles) {
  FastqWriter writer(dir_ / "out", true);
  std::string firsts, seconds;
  for (size_t length = 0; length < 900; ++length) {
    const std::string letters = random_letters(length);
    std::string encoded;
    const std::array<ReadRecord, 2> pair = {
        {{.name = "r", .title = "r/1 x", .letters = letters, .qualities = letters},
         {.name = "r", .letters = "AC"}}};
    writer.encode(pair, encoded);
    writer.write(encoded);
    firsts += fmt::format("@r/1 x\n{0}\n+\n{0}\n", letters);
    seconds += "@r\nAC\n+\nII\n";
  }
  EXPECT_THAT(files(),
              testing::Each(testing::EndsWith(".partial")));  // Or none, where files can be nameless.
  writer.finish();
  EXPECT_TRUE(shell("gzip -dc out_1.fq.gz") == firsts);
  EXPECT_TRUE(shell("gzip -dc out_2.fq.gz") == seconds);
}

TEST_F(FastqWriting, NoReadsMakeAValidEmptyFile) {
  FastqWriter(dir_ / "out", false).finish();
  EXPECT_EQ(shell("gzip -dc out.fq.gz"), "");
}

TEST_F(FastqWriting, NeitherFileAppearsIfOneFails) {
  std::filesystem::create_symlink("/dev/full", dir_ / "out_2.fq.gz");
  EXPECT_THAT(refusal_of([&] { FastqWriter(dir_ / "out", true).finish(); }),
              testing::HasSubstr("No space left"));
  EXPECT_THAT(files(), ElementsAre("out_2.fq.gz"));
}

TEST_F(FastqWriting, ADashMeansInterleavedTextOnStandardOutput) {
  const std::string pair = "@r\nA\n+\nI\n@r\nC\n+\nI\n";
  testing::internal::CaptureStdout();
  FastqWriter writer("-", true);
  writer.write(pair);
  writer.finish();
  EXPECT_EQ(testing::internal::GetCapturedStdout(), pair);
}

}  // namespace
}  // namespace shrew::test
