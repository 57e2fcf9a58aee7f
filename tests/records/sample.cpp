#include "records/sample.hpp"

#include <fmt/format.h>

namespace shrew::test {
namespace {

bool one_in(Random& random, size_t count) { return random() % count == 0; }

std::string diverged(Random& random, const std::string& letters, size_t most_per_thousand) {
  const size_t edits = letters.size() * pick(random, 0, most_per_thousand) / 1000;
  return mutated(random, letters, edits);
}

std::string stretch_of(Random& random, const std::string& letters, size_t shortest, size_t longest) {
  const size_t length = std::min(letters.size(), pick(random, shortest, longest));
  return letters.substr(pick(random, 0, letters.size() - length), length);
}

std::string tandem_array(Random& random) {
  const size_t longest_unit = one_in(random, 2) ? 6 : 60;
  const std::string unit = random_letters(random, pick(random, 1, longest_unit));
  return diverged(random, repeated(unit, pick(random, 30, 400)), 40);
}

/// The first `length` letters of `strand`, as a sequencer would give them from a diverged individual.
SampledRead sequence(Random& random, std::string strand, size_t length, size_t most_edits) {
  if (one_in(random, 12)) {
    const size_t at = pick(random, 5, length - 5);
    const size_t size = pick(random, 2, length / 5);
    if (one_in(random, 2)) {
      strand.erase(at, size);
    } else {
      strand.insert(at, random_letters(random, size));
    }
  }
  const size_t edits = pick(random, 0, one_in(random, 3) ? most_edits : most_edits / 4);
  SampledRead read{.letters = mutated(random, strand.substr(0, length), edits)};
  const size_t poor_tail = one_in(random, 5) ? pick(random, 0, length / 3) : 0;
  for (size_t i = 0; i < read.letters.size(); ++i) {
    const bool is_poor = i + poor_tail >= read.letters.size() || one_in(random, 40);
    read.qualities += static_cast<char>('!' + (is_poor ? pick(random, 2, 15) : pick(random, 25, 40)));
    if (is_poor && one_in(random, 8)) read.letters = with_mismatch(read.letters, i);
  }
  return read;
}

void make_odd(Random& random, SampledRead& read, SampledRead& mate, const SampledRead& stranger) {
  const size_t length = read.letters.size();
  const size_t cut = pick(random, length / 3, 2 * length / 3);
  switch (random() % 8) {
    case 0:
    case 1:
      read.letters = read.letters.substr(0, cut) + stranger.letters.substr(0, length - cut);
      break;
    case 2:  // An adapter.
      read.letters = read.letters.substr(0, cut) + random_letters(random, length - cut);
      break;
    case 3:
      mate.letters = random_letters(random, mate.letters.size());
      [[fallthrough]];
    case 4:
      read.letters = random_letters(random, length);
      break;
    case 5:
      for (size_t at = cut % 20; at < length; at += pick(random, 1, 40)) read.letters[at] = 'N';
      break;
    case 6:
      read.letters.resize(cut / 2);
      break;
    default:
      read = stranger;
  }
  read.qualities.resize(read.letters.size(), 'I');
}

}  // namespace

Sequences repetitive_genome(Random& random, size_t length) {
  const std::string old_element = random_letters(random, 300);
  const std::string young_element = mutated(random, old_element, 25);
  const std::string long_element = random_letters(random, 3000);
  Sequences contigs = {{"chr1", ""}, {"chr2", ""}, {"chr3", ""}};
  for (NamedSequence& contig : contigs) {
    while (contig.letters.size() < length / contigs.size()) {
      contig.letters += random_letters(random, pick(random, 20, 600));
      const size_t kind = pick(random, 0, 99);
      const std::string repeat =
          kind < 55   ? diverged(random, old_element, 120)
          : kind < 78 ? diverged(random, young_element, 40)
          : kind < 85 ? diverged(random, stretch_of(random, long_element, 300, 2000), 40)
          : kind < 89 ? diverged(random, stretch_of(random, contigs[0].letters, 500, 3000), 20)
          : kind < 99 ? tandem_array(random)
                      : std::string(pick(random, 1, 60), 'N');
      contig.letters += one_in(random, 2) ? repeat : reverse_complement(repeat);
    }
  }
  return contigs;
}

std::vector<SampledPair> sample_pairs(Random& random, const Sequences& genome, const Library& library) {
  std::vector<SampledPair> pairs(library.pairs);
  for (SampledPair& pair : pairs) {
    const NamedSequence& contig = genome[pick(random, 0, genome.size() - 1)];
    size_t size = 2 * library.longest_read;
    for (int term = 0; term < 3; ++term) size += pick(random, 0, 100);
    const size_t start = pick(random, 0, contig.letters.size() - size);
    const std::string fragment = contig.letters.substr(start, size);
    bool reversed = one_in(random, 2);
    for (SampledRead& read : pair) {
      const size_t length = pick(random, library.shortest_read, library.longest_read);
      read = sequence(random, reversed ? reverse_complement(fragment) : fragment, length, library.most_edits);
      read.contig = contig.name;
      read.position = static_cast<int64_t>(reversed ? start + size - length : start);
      read.reversed = reversed;
      reversed = !reversed;
    }
  }
  return pairs;
}

void add_oddities(Random& random, std::vector<SampledPair>& pairs) {
  for (size_t number = 2; number < pairs.size(); number += 3) {
    const size_t mate = number % 2;
    make_odd(random, pairs[number][mate], pairs[number][1 - mate], pairs[number - 1][mate]);
  }
}

std::string fastq_of_mate(const std::vector<SampledPair>& pairs, size_t mate) {
  std::string text;
  for (size_t number = 0; number < pairs.size(); ++number)
    text +=
        fmt::format("@{}\n{}\n+\n{}\n", number, pairs[number][mate].letters, pairs[number][mate].qualities);
  return text;
}

}  // namespace shrew::test
