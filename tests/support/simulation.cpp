#include "support/simulation.hpp"

#include <fmt/format.h>

#include "core/bases.hpp"

namespace shrew::test {

std::string random_letters(Random& random, size_t length, std::string_view alphabet) {
  std::string letters(length, '\0');
  for (char& letter : letters) letter = alphabet[random() % alphabet.size()];
  return letters;
}

std::string repeated(std::string_view unit, size_t length) {
  std::string letters;
  while (letters.size() < length) letters += unit;
  letters.resize(length);
  return letters;
}

Sequences awkward_genome(Random& random, size_t length, std::string_view name_prefix) {
  const auto up_to = [&](size_t most) { return 1 + random() % most; };
  std::string all = random_letters(random, up_to(20));
  Sequences contigs = {{fmt::format("{}0", name_prefix), all}};
  const auto start_contig = [&] {
    contigs.push_back({fmt::format("{}{}", name_prefix, contigs.size()), ""});
  };
  while (all.size() < length) {
    const size_t size = up_to(length / 5 + 1);
    std::string more;
    switch (random() % 8) {
      case 0:
        more = repeated(random_letters(random, up_to(3)), size);
        break;
      case 1:
        more = repeated(repeated(random_letters(random, up_to(9)), up_to(150)) + "G", size);
        break;
      case 2:
        more = all.substr(random() % all.size(), size);
        break;
      case 3:
        more = random() % 2 == 0 ? std::string(up_to(150), 'N') : random_letters(random, up_to(30), "ACNNRY");
        break;
      case 4:
        more = contigs[random() % contigs.size()].letters;
        start_contig();
        break;
      case 5:
        more = random_letters(random, up_to(3), "ACGTN");
        start_contig();
        break;
      default:
        more = random_letters(random, size);
    }
    contigs.back().letters += more;
    all += more;
  }
  return contigs;
}

std::string reverse_complement(std::string_view letters) {
  std::string result(letters.rbegin(), letters.rend());
  for (char& letter : result) letter = complement_letter(letter);
  return result;
}

size_t pick(Random& random, size_t least, size_t most) { return least + random() % (most - least + 1); }

std::string with_mismatch(std::string letters, size_t offset) {
  letters[offset] = letter_of((base_of(letters[offset]) + 1) % kBaseCount);
  return letters;
}

std::string mutated(Random& random, std::string letters, size_t edits) {
  for (size_t edit = 0; edit < edits; ++edit) {
    const size_t at = pick(random, 0, letters.size() - 1);
    const uint64_t kind = random() % 4;
    if (kind == 0) {
      letters.erase(at, 1);
    } else if (kind == 1) {
      letters.insert(at, random_letters(random, 1));
    } else {
      letters[at] = letter_of((base_of(letters[at]) + pick(random, 1, 3)) % kBaseCount);
    }
  }
  return letters;
}

std::string genome_with_repeats(Random& random, size_t length) {
  const std::string short_element = random_letters(random, 200);
  const std::string long_element = random_letters(random, 900);
  std::string genome;
  while (genome.size() < length) {
    genome += random_letters(random, pick(random, 50, 600));
    const uint64_t kind = random() % 40;
    std::string repeat = kind == 0 ? mutated(random, long_element, pick(random, 0, 4))
                         : kind == 1
                             ? repeated(random_letters(random, pick(random, 1, 30)), pick(random, 30, 300))
                             : mutated(random, short_element, pick(random, 0, 10));
    genome += random() % 2 == 0 ? repeat : reverse_complement(repeat);
  }
  return genome;
}

SimulatedPairs simulate_pairs(Random& random, const std::string& genome, size_t count, size_t most_edits) {
  SimulatedPairs pairs;
  for (size_t pair = 0; pair < count; ++pair) {
    const size_t size = pick(random, 250, 300) + pick(random, 0, 50);
    const size_t start = pick(random, 0, genome.size() - size);
    std::string fragment = genome.substr(start, size);
    if (random() % 2 == 0) fragment = reverse_complement(fragment);
    const std::string name = "p" + std::to_string(pair) + "_" + std::to_string(start);
    pairs.first.push_back({name, mutated(random, fragment.substr(0, 100), pick(random, 0, most_edits))});
    pairs.second.push_back(
        {name, mutated(random, reverse_complement(fragment).substr(0, 100), pick(random, 0, most_edits))});
  }
  return pairs;
}

std::string fasta_text(const Sequences& sequences) {
  std::string text;
  for (const auto& [name, letters] : sequences)
    text.append(">").append(name).append("\n").append(letters).append("\n");
  return text;
}

std::string fastq_text(const Sequences& reads) {
  std::string text;
  for (const auto& [name, letters] : reads) {
    text.append("@").append(name).append("\n").append(letters).append("\n+\n");
    for (size_t i = 0; i < letters.size(); ++i) text += static_cast<char>('5' + i % 20);
    text += '\n';
  }
  return text;
}

}  // namespace shrew::test
