// The five files of `bwa index`, which are the whole index when it is run through the link.

#include <fmt/format.h>

#include "fixture/program.hpp"

namespace shrew::test {
namespace {

using ::testing::HasSubstr;

class BwaFiles : public ProgramTest {
 protected:
  static constexpr std::array kSuffixes = {"amb", "ann", "bwt", "pac", "sa"};
  static constexpr std::string_view kFive = "g.amb\ng.ann\ng.bwt\ng.pac\ng.sa\n";

  BwaFiles() {
    dir.write("other.fa", fasta_text({{"other", genome.substr(0, 5000)}}));
    output_of("mkdir link own; ln -s $(which shrew) link/bwa; link/bwa index -p own/g ref.fa");
  }

  /// What release 0.1 left under the prefix old/g.
  void write_old_index() const {
    output_of("mkdir old; cp -r " SHREW_TEST_DATA "/format-1/index old/g.shrew; chmod -R u+w old");
    for (const char* suffix : {"amb", "bwt", "pac", "sa"})
      dir.write(fmt::format("old/g.{}", suffix),
                "This file only stands in for one of bwa's. The index is shrew's, in the folder that ends in "
                ".shrew.\n");
    dir.write("old/g.ann", "0 0 11\n");
  }

  void expect_index_of_fixture(const std::string& prefix) const {
    const std::string fasta = SHREW_TEST_DATA "/format-1/reference.fa";
    EXPECT_EQ(output_of(fmt::format("shrew verify --deep {0}; shrew extract {0} first second", prefix)),
              read_file(fasta));
    dir.write("r.fa", ">r\n" + output_of("sed -n 4p " + fasta));
    const SamRecord record = records_of("link/bwa mem " + prefix + " r.fa").at(0);
    EXPECT_EQ(std::pair(record.position, record.cigar), std::pair(int64_t{120}, std::string("60M")));
  }
};

TEST_F(BwaFiles, ServeEveryCommandWhenStagedAsLinks) {
  EXPECT_EQ(output_of("ls -A own"), kFive);
  output_of(
      "shrew index ref.fa -o folder; mkdir staged; mv own store; ln -s $PWD/store/g.* staged; rm ref.fa");
  for (const std::string command :
       {"map {} 1.fq 2.fq", "map {} 1.fq --io read --drop-cache", "mem {} 1.fq --io mmap", "aln {} 1.fq",
        "filter {} 1.fq --rest rest", "count {} 1.fq", "smem {} 1.fq", "sw {} 1.fq", "hapdiv {} 1.fq",
        "extract {} two:1-500", "info --json {}", "verify --deep {}"}) {
    const auto output_on = [&](std::string_view index) {
      return output_of("shrew " + fmt::format(fmt::runtime(command), index) + " | sed /^@PG/d");
    };
    EXPECT_EQ(output_on("staged/g"), output_on("folder")) << command;
  }
  EXPECT_EQ(output_of("ls -A staged; ls -A store"), fmt::format("{0}{0}", kFive));
  for (const std::string name : {"staged/g.pac", "staged/g.shrew"})
    EXPECT_EQ(output_of("shrew info " + name), output_of("shrew info folder"));
  expect_refusal("shrew index --append other.fa -o staged/g", "--append cannot add", 2);
}

TEST_F(BwaFiles, AreTheSameHoweverTheyAreBuilt) {
  output_of(
      "mkdir again; cat ref.fa | link/bwa index -t 2 --memory 60M --drop-cache -p again/g -; diff -r own "
      "again");
}

TEST_F(BwaFiles, AMixedOrIncompleteSetIsRefused) {
  // The second build differs only in some bases, so its .ann is the same.
  output_of("link/bwa index -p far other.fa; sed '2y/ACGT/CGTA/' ref.fa | link/bwa index -p near -");
  for (const std::string suffix : kSuffixes) {
    const auto expect_refused_after = [&](const std::string& change, const std::string& words) {
      output_of("rm -rf set; cp -r own set; " + change);
      expect_refusal("link/bwa mem set/g 1.fq", words);
      expect_refusal("shrew verify set/g", words);
    };
    expect_refused_after(fmt::format("cp far.{0} set/g.{0}", suffix), "from another build");
    if (suffix != "ann")
      expect_refused_after(fmt::format("cp near.{0} set/g.{0}", suffix), "from another build");
    expect_refused_after("rm set/g." + suffix, "lacks set/g." + suffix);
    expect_refused_after("truncate -s -1 set/g." + suffix, "set/g." + suffix + " is");
  }
}

TEST_F(BwaFiles, DamageAndNewerVersionsAreRefused) {
  const auto write_at = [](int offset, std::string_view text) {
    return fmt::format("cp own/g.* .; printf {} | dd of=g.pac bs=1 seek={} conv=notrunc; shrew verify g",
                       text, offset);
  };
  expect_refusal(write_at(0, "x"), "was not written by shrew");
  expect_refusal(write_at(11, "9"), "use a newer shrew");
  for (const int offset : {20, 40, 200, 1000, 65'536})
    expect_refusal(write_at(offset, "x"), "g.pac is damaged");
}

TEST_F(BwaFiles, TheRealBwaStopsWithItsOwnMessage) {
  for (const std::string command : {"mem", "aln", "bwasw", "fastmap"}) {
    const Outcome outcome = run("bwa " + command + " own/g 1.fq");
    EXPECT_EQ(outcome.status, 1) << command;
    EXPECT_THAT(outcome.err, ::testing::ContainsRegex("bwt_restore_bwt|Unexpected end of file")) << command;
  }
}

TEST_F(BwaFiles, TheTableOfContigsIsBwas) {
  output_of("sed 's/^>two/& a comment/' ref.fa | grep -v -e gap -e N > c.fa; bwa index -p real c.fa");
  output_of("link/bwa index -6 c.fa; cmp real.ann c.fa.64.ann; rm c.fa");
  EXPECT_THAT(output_of("link/bwa mem -V c.fa 1.fq"), HasSubstr("\tXR:Z:a comment"));
}

TEST_F(BwaFiles, AFailedBuildLeavesTheOldIndex) {
  // Only the .pac is larger than that.
  expect_refusal("cp -r own before; ulimit -f 300; link/bwa index -p own/g other.fa", "File too large");
  output_of("diff -r -x '*.partial' before own; link/bwa index -p own/g other.fa; shrew extract own/g other");
  EXPECT_EQ(output_of("ls -A own"), kFive);
}

TEST_F(BwaFiles, TakeThePlaceOfAnUnfinishedRealIndex) {
  output_of(
      "bwa index -p own/g other.fa; rm own/g.sa; link/bwa index -p own/g ref.fa; shrew extract own/g two");
  EXPECT_EQ(output_of("ls -A own"), kFive);
}

TEST_F(BwaFiles, MappingLeavesTheirTimesAlone) {
  output_of("link/bwa index ref.fa; touch -d 2001-01-01 ref.fa.*");
  EXPECT_EQ(output_of("link/bwa mem ref.fa 1.fq > out.sam; find ref.fa.* -newermt 2002-01-01"), "");
  expect_refusal("cp other.fa ref.fa; link/bwa mem ref.fa 1.fq", "Run 'bwa index' on it again");
}

TEST_F(BwaFiles, TheNewerOfTwoIndexesCounts) {
  output_of("touch -d 2001-01-01 own/g.*; shrew index other.fa -o own/g.shrew; shrew extract own/g other");
  output_of("link/bwa index -p own/g ref.fa; shrew extract own/g two; shrew extract own/g.shrew other");
}

TEST_F(BwaFiles, AnIndexThatTheLinkMadeBeforeOpensAndIsReplaced) {
  write_old_index();
  expect_index_of_fixture("old/g");
  EXPECT_EQ(output_of("link/bwa index -p old/g ref.fa; diff -r own old; ls -A old"), kFive);
}

TEST_F(BwaFiles, PackingVersionOneStillOpens) {
  output_of("cp " SHREW_TEST_DATA "/pack-1/* .; gunzip index.pac.gz");
  expect_index_of_fixture("index");
}

TEST_F(BwaFiles, PackingVersionTwoOpensAndIsWhatAnUpgradeThroughLinksGives) {
  output_of("mkdir store; cp " SHREW_TEST_DATA
            "/pack-1/* store; gunzip store/index.pac.gz; ln -s store/index.* .");
  output_of("shrew index --upgrade index; test -L index.pac; zcat " SHREW_TEST_DATA
            "/pack-2/index.pac.gz | cmp - index.pac");
  EXPECT_EQ(output_of("ls -A store | wc -l"), "5\n");
  expect_index_of_fixture("index");
  expect_refusal("cp own/g.sa store/index.sa; shrew verify index", "from another build");
}

}  // namespace
}  // namespace shrew::test
