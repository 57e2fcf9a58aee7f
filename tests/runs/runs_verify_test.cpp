#include "core/error.hpp"
#include "runs/run_index.hpp"
#include "runs/runs_fixture.hpp"
#include "runs_build/verify_runs.hpp"

namespace shrew::test {
namespace {

class RunsDamage : public ::testing::Test {
 protected:
  RunsDamage() {
    build({{"a", random_letters(random, 3000)}, {"b", random_letters(random, 2000)}},
          {.fmd = fmd, .sample_shift = 3});
  }

  [[nodiscard]] std::string verdict() const {
    Observer observer;
    try {
      verify_runs(fmd, {.threads = 1}, observer);
    } catch (const Error& error) {
      return error.what();
    }
    return "whole";
  }

  Random random{1};
  const TempDir dir;
  const std::filesystem::path fmd = dir / "x.fmd";
};

TEST_F(RunsDamage, VerifyFindsAnyChangedBitOfTheSamples) {
  EXPECT_EQ(verdict(), "whole");
  const std::string whole = read_file(samples_path(fmd));
  for (int trial = 0; trial < 30; ++trial) {
    std::string content = whole;
    char& byte = content[pick(random, 0, content.size() - 1)];
    byte = static_cast<char>(byte ^ 1 << pick(random, 0, 7));
    dir.write("x.fmd.ssa", content);
    EXPECT_THAT(verdict(), ::testing::HasSubstr("x.fmd.ssa is damaged"));
  }
}

TEST_F(RunsDamage, VerifyChecksTheFilesThatAreThere) {
  dir.write("x.fmd.len.gz", "a\t2000\nb\t3000\n");
  EXPECT_THAT(verdict(), ::testing::HasSubstr("does not give the length that a has"));
  std::filesystem::remove(samples_path(fmd));
  std::filesystem::remove(names_path(fmd));
  EXPECT_EQ(verdict(), "whole");
  dir.write("x.fmd", read_file(fmd).replace(1024, 512, 512, '\0'));
  EXPECT_THAT(verdict(), ::testing::HasSubstr("x.fmd is damaged"));
}

TEST_F(RunsDamage, ASingleSampleThatIsZeroIsRefused) {
  std::string content = read_file(samples_path(fmd));
  dir.write("x.fmd.ssa", content.replace(content.size() - 8, 8, 8, '\0'));
  const RunFiles files(fmd, RunFiles::Wanted::kPositions, kGiB, false);
  const RunIndex index(files, FetchMode{}, files.footprint().bytes_by_file, Workers(1));
  FileView ssa(index.ssa_file());
  const uint64_t entries = index.samples().strings + index.samples().samples;
  EXPECT_NO_THROW((void)index.place_of(ssa, entries - 2));
  EXPECT_THROW((void)index.place_of(ssa, entries - 1), Error);
}

}  // namespace
}  // namespace shrew::test
