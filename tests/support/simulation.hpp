#pragma once

#include <random>
#include <string>
#include <vector>

namespace shrew::test {

struct NamedSequence {
  std::string name;
  std::string letters;
};

using Sequences = std::vector<NamedSequence>;

using Random = std::mt19937_64;

[[nodiscard]] std::string random_letters(Random& random, size_t length, std::string_view alphabet = "ACGT");
[[nodiscard]] std::string repeated(std::string_view unit, size_t length);
/// About `length` letters, with tandem arrays, homopolymers, copies, ambiguous letters and tiny contigs.
[[nodiscard]] Sequences awkward_genome(Random& random, size_t length,
                                       std::string_view name_prefix = "contig");

[[nodiscard]] std::string reverse_complement(std::string_view letters);
/// A number from `least` to `most`.
[[nodiscard]] size_t pick(Random& random, size_t least, size_t most);
/// Makes `edits` mismatches, insertions and deletions at random places.
[[nodiscard]] std::string mutated(Random& random, std::string letters, size_t edits);
/// Replaces the base at `offset` by another.
[[nodiscard]] std::string with_mismatch(std::string letters, size_t offset);

/// One contig of unique sequence, with many copies of a short element that differ by a few percent, a few of
/// a long one that hardly differ, and tandem arrays.
[[nodiscard]] std::string genome_with_repeats(Random& random, size_t length);

struct SimulatedPairs {
  Sequences first;
  Sequences second;
};
/// Inward-facing pairs of 100 bases from fragments of about 300, with up to `most_edits` in each read.
[[nodiscard]] SimulatedPairs simulate_pairs(Random& random, const std::string& genome, size_t count,
                                            size_t most_edits);

[[nodiscard]] std::string fasta_text(const Sequences& sequences);
[[nodiscard]] std::string fastq_text(const Sequences& reads);

}  // namespace shrew::test
