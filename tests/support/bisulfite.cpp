#include "support/bisulfite.hpp"

namespace shrew::test {

std::string treated(Random& random, std::string strand) {
  for (size_t at = 0; at < strand.size(); ++at) {
    const unsigned methylated_percent = strand.compare(at, 2, "CG") == 0 ? 75 : 2;
    if (strand[at] == 'C' && random() % 100 >= methylated_percent) strand[at] = 'T';
  }
  return strand;
}

SimulatedPairs treated(Random& random, SimulatedPairs pairs) {
  for (NamedSequence& read : pairs.first) read.letters = treated(random, read.letters);
  for (NamedSequence& mate : pairs.second)
    mate.letters = reverse_complement(treated(random, reverse_complement(mate.letters)));
  return pairs;
}

}  // namespace shrew::test
