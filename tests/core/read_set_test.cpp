#include "core/read_set.hpp"

#include <gtest/gtest.h>

#include "support/simulation.hpp"

namespace shrew {
namespace {

TEST(ReadSet, GivesBackBothStrandsOfEveryRead) {
  test::Random random(1);
  ReadSet reads(kMiB);
  reads.start_block();
  std::vector<std::string> inputs;
  for (size_t length = 0; length < 200; ++length) {
    inputs.push_back(test::random_letters(random, length, length % 3 == 0 ? "ACGTACGTACGTACGTNR" : "ACGT"));
    reads.add(inputs.back(), 0);
  }
  std::vector<Base> bases;
  for (ReadId read = 0; read < inputs.size(); ++read) {
    for (const Strand strand : kStrands) {
      const std::string letters =
          strand == kForwardStrand ? inputs[read] : test::reverse_complement(inputs[read]);
      reads.unpack(read, strand, bases);
      ASSERT_TRUE(std::ranges::equal(bases, letters, {}, {}, base_of)) << letters;
      for (uint32_t offset = 0; offset < letters.size(); ++offset) {
        ASSERT_EQ(reads.base(read, strand, offset), bases[offset]);
        const auto count = static_cast<uint32_t>(
            test::pick(random, 1, std::min<size_t>(ReadSet::kMaxWordBases, letters.size() - offset)));
        std::optional<uint64_t> word = 0;
        for (const Base base : std::span(bases).subspan(offset, count))
          word = word && base != kAmbiguous ? std::optional(*word << 2 | base) : std::nullopt;
        ASSERT_EQ(reads.word(read, strand, offset, count), word);
      }
    }
  }
}

}  // namespace
}  // namespace shrew
