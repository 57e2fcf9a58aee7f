#include "cli/program_fixture.hpp"

#include <sys/wait.h>

#include <cstdlib>

namespace shrew::test {

ProgramTest::ProgramTest() {
  dir.write("ref.fa", fasta_text({{"one", genome.substr(0, 100'000)},
                                  {"gap", std::string(500, 'N')},
                                  {"two", genome.substr(100'000)}}));
  write_pairs(simulate_pairs(random, genome, 1000, 4));
}

void ProgramTest::write_pairs(const SimulatedPairs& pairs) const {
  dir.write("1.fq", fastq_text(pairs.first));
  dir.write("2.fq", fastq_text(pairs.second));
}

Outcome ProgramTest::run(const std::string& script) const {
  const TempDir logs;
  const std::string programs = std::filesystem::path(SHREW_BINARY).parent_path();
  logs.write("script",
             "set -eo pipefail\nPATH='" + programs + "':$PATH\ncd '" + dir.path().string() + "'\n" + script);
  const int status =
      std::system(("cd '" + logs.path().string() + "' && bash script >out 2>err </dev/null").c_str());
  return {WEXITSTATUS(status), read_file(logs / "out"), read_file(logs / "err")};
}

std::string ProgramTest::output_of(const std::string& script) const {
  const Outcome outcome = run(script);
  EXPECT_EQ(outcome.status, 0) << script << '\n' << outcome.err;
  return outcome.out;
}

void ProgramTest::expect_refusal(const std::string& script, std::string_view words, int status) const {
  const Outcome outcome = run(script);
  EXPECT_EQ(outcome.status, status) << script << '\n' << outcome.err;
  EXPECT_THAT(outcome.err, ::testing::HasSubstr(std::string(words))) << script;
  EXPECT_FALSE(std::filesystem::exists(dir / "out.bam")) << script;
}

}  // namespace shrew::test
