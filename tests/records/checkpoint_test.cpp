#include <nlohmann/json.hpp>

#include "fixture/program.hpp"

namespace shrew::test {
namespace {

class CheckpointsAndPins : public ProgramTest {
 protected:
  /// Has shrew leave a checkpoint, and `program` finish the run.
  [[nodiscard]] Outcome finish_with(const std::string& program) const {
    const std::string job = " map ref.fa 1.fq 2.fq --resume -o out.bam --report ";
    // The checkpoint stays until the report has been written.
    EXPECT_EQ(run("shrew" + job + "/dev/full").status, 1);
    return run(program + job + "/dev/stdout");
  }
};

TEST_F(CheckpointsAndPins, ABuildWithOtherPinnedRecordsStartsAfresh) {
  EXPECT_EQ(nlohmann::json::parse(finish_with("shrew").out)["resumed_reads"], 2000);

  // A copy of the program that differs only in the digest. The script fails unless the digest is today's.
  output_of("export LC_ALL=C; digest=$(cd '" SHREW_TEST_DATA
            R"sh(/records'; sha256sum *.sam | sha256sum | head -c 64)
      grep -qF $digest "$(command -v shrew)"
      sed "s/$digest/${digest:1}x/" "$(command -v shrew)" > other; chmod +x other)sh");
  const Outcome other = finish_with("./other");
  EXPECT_THAT(other.err, ::testing::HasSubstr("shrew's version has changed; starting afresh"));
  EXPECT_EQ(nlohmann::json::parse(other.out)["resumed_reads"], 0);
}

}  // namespace
}  // namespace shrew::test
