#pragma once

#include "fixture/program.hpp"
#include "records/sample.hpp"

namespace shrew::test {

/// Runs the program on a genome full of repeats.
class SampleTest : public ProgramTest {
 protected:
  SampleTest() { dir.write("ref.fa", fasta_text(contigs)); }

  void write_sample(const std::vector<SampledPair>& pairs) const {
    dir.write("1.fq", fastq_of_mate(pairs, 0));
    dir.write("2.fq", fastq_of_mate(pairs, 1));
  }

  /// Adds `count` ALT contigs to ref.fa, which are diverged copies of the start of chr1, and lists them.
  Sequences add_alt_contigs(size_t count, size_t length) {
    Sequences alts;
    std::string list;
    for (size_t i = 0; i < count; ++i) {
      const std::string name = "chr1_" + std::to_string(i) + "_alt";
      alts.push_back({name, mutated(draws, contigs[0].letters.substr(0, length), length / 150)});
      list += name + "\n";
    }
    dir.write("ref.fa", fasta_text(contigs) + fasta_text(alts));
    dir.write("ref.fa.alt", list);
    return alts;
  }

  /// Apart from ProgramTest's generator, whose state depends on the compiler.
  Random draws{2};
  const Sequences contigs = repetitive_genome(draws, 600'000);
};

}  // namespace shrew::test
