#include <sstream>

#include "fixture/program.hpp"

namespace shrew::test {
namespace {

using ::testing::HasSubstr, ::testing::Not;

using Help = ProgramTest;

TEST_F(Help, FitsEightyColumns) {
  std::istringstream text(output_of(R"(
      ln -s $(which shrew) bwa
      ./bwa 2>&1 || true
      for program in shrew ./bwa; do
        $program --help
        for command in $($program --help | grep -oE '^  [a-z]+'); do $program $command --help; done
      done)"));
  int usages = 0;
  for (std::string line; std::getline(text, line); usages += line.starts_with("Usage:"))
    EXPECT_LE(line.size(), 80U) << line;
  EXPECT_GE(usages, 18);
}

TEST_F(Help, LosesNoWordOfALongEntry) {
  EXPECT_THAT(
      output_of("shrew map --help | tr -s ' \\n' ' '"),
      HasSubstr(" --memory SIZE Upper bound on peak memory, such as 192M or 2G [$SHREW_MEMORY, or three "
                "quarters of what is available] -t,"));
}

TEST_F(Help, ABowtie2CommandLineGetsAPointer) {
  for (const std::string words :
       {"-x ref -1 1.fq -2 2.fq -S out.sam", "map -x ref -1 1.fq -2 2.fq", "mem -x ref -U 1.fq",
        "map ref.fa -1 1.fq -2 2.fq", "map --very-sensitive ref.fa 1.fq", "map --local ref.fa 1.fq",
        "filter -X 2000 ref.fa 1.fq 2.fq --rest rest"})
    expect_refusal("shrew " + words, "'Coming from Bowtie 2' in recipes.md", 2);
  for (const std::string words : {"mem -X 2000", "map -X 2000", "map -X2000"})
    expect_refusal("shrew " + words + " ref.fa 1.fq 2.fq",
                   "warning: -X does not limit the insert size. Bowtie 2's", 0);
  for (const std::string words :
       {"map -X 0.5 ref.fa 1.fq", "map -x pacbio -U 9 --typo ref.fa 1.fq", "count -2 ref.fa 1.fq"})
    EXPECT_THAT(run("shrew " + words).err, Not(HasSubstr("Bowtie")));
}

}  // namespace
}  // namespace shrew::test
