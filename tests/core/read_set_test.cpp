#include "core/read_set.hpp"

#include <gtest/gtest.h>

#include <algorithm>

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
  // What is checked has been saved and restored.
  std::string saved;
  for (ReadId read = 0; read < inputs.size(); ++read) reads.save(read, saved);
  reads.shrink();
  reads.clear();
  reads.start_block();
  for (std::string_view rest = saved; !rest.empty();) reads.restore(rest);
  ASSERT_EQ(reads.id_limit(), inputs.size());

  std::vector<Base> bases;
  std::vector<Base> copied;
  PackedString packed;
  for (ReadId read = 0; read < inputs.size(); ++read) {
    ASSERT_EQ(reads.count_ambiguous(read, 0, reads.length(read)),
              std::ranges::count(inputs[read], kAmbiguous, base_of));
    for (const Strand strand : kStrands) {
      const std::string letters =
          strand == kForwardStrand ? inputs[read] : test::reverse_complement(inputs[read]);
      reads.unpack(read, strand, bases);
      ASSERT_TRUE(std::ranges::equal(bases, letters, {}, {}, base_of)) << letters;
      reads.copy(read, strand, packed);
      packed.unpack(copied);
      ASSERT_EQ(copied, bases);
      ASSERT_EQ(packed.words().back() >> 2 * (letters.size() % kPackedWordBases), 0U);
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
