#include "construct/naive_seeds.hpp"

#include <gtest/gtest.h>

#include <map>

#include "index/index.hpp"

namespace shrew::test {
namespace {

/// The numbers of a word and of its reverse complement.
std::pair<uint64_t, uint64_t> numbers_of(std::string_view word) {
  std::pair<uint64_t, uint64_t> numbers;
  for (size_t at = 0; at < word.size(); ++at) {
    numbers.first += uint64_t{base_of(word[at])} << 2 * at;
    numbers.second = 4 * numbers.second + 3 - base_of(word[at]);
  }
  return numbers;
}

uint32_t inner_hash_of(std::string_view word) {
  const auto [forward, reverse] = numbers_of(word);
  const uint64_t least = std::min(forward, reverse);
  return static_cast<uint32_t>((least ^ least >> 13 ^ 0x5BD1E995) * 0x9E3779B1);
}

}  // namespace

std::optional<Syncmer> naive_syncmer(const SeedShape& shape, std::string_view letters, size_t offset) {
  const std::string_view kmer = letters.substr(offset, shape.length);
  if (kmer.size() < shape.length) return std::nullopt;
  const size_t middle = (kmer.size() - 13) / 2;
  const uint32_t middle_hash = inner_hash_of(kmer.substr(middle, 13));
  for (size_t at = 0; at + 13 <= kmer.size(); ++at)
    if (at != middle && inner_hash_of(kmer.substr(at, 13)) <= middle_hash) return std::nullopt;
  if (kmer.find_first_not_of("ACGT") != std::string_view::npos) return std::nullopt;
  const auto [forward, reverse] = numbers_of(kmer);
  const uint64_t hash = scramble(std::min(forward, reverse));
  return Syncmer{((hash >> 32) * shape.buckets >> 32) * 256 + hash % 256, static_cast<uint32_t>(offset),
                 reverse < forward};
}

void expect_naive_seeds(const std::filesystem::path& index, const Sequences& contigs) {
  const Index opened(index, Manifest::read(index), {});
  ASSERT_TRUE(opened.shape().has_seeds());
  const SeedTable& table = opened.seeds();
  std::map<SeedKey, std::vector<uint64_t>> expected;
  Position begin = 0;
  for (const NamedSequence& contig : contigs) {
    for (size_t at = 0; at < contig.letters.size(); ++at)
      if (const std::optional<Syncmer> syncmer = naive_syncmer(table.shape(), contig.letters, at))
        expected[syncmer->key].push_back(2 * (begin + at) + (syncmer->reversed ? 1 : 0));
    begin += contig.letters.size() + 1;
  }
  FileView view(table.file());
  for (const auto& [key, codes] : expected) {
    const SeedHits hits = table.find(view, table.probe(key));
    ASSERT_EQ(hits.count, codes.size());
    ASSERT_EQ(hits.kind == SeedHits::Kind::kTooFrequent, codes.size() > table.shape().most_places);
    for (size_t at = 0; at < codes.size() && hits.kind != SeedHits::Kind::kTooFrequent; ++at)
      ASSERT_EQ(table.places(view, hits)[at].code, codes[at]);
    ASSERT_TRUE(expected.contains(key ^ 1) || table.find(view, table.probe(key ^ 1)).count == 0);
  }
}

}  // namespace shrew::test
