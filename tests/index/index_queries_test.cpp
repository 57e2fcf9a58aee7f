#include <fstream>

#include "core/error.hpp"
#include "fixture/tiny_genome.hpp"
#include "index/index_cursor.hpp"
#include "index/walk_check.hpp"
#include "os/faults.hpp"

namespace shrew::test {
namespace {

std::vector<Position> occurrences(const Sequences& contigs, const Reference& reference,
                                  const std::string& pattern) {
  std::vector<Position> positions;
  for (ContigId contig = 0; contig < contigs.size(); ++contig)
    for (size_t at = 0; (at = contigs[contig].letters.find(pattern, at)) != std::string::npos; ++at)
      positions.push_back(reference.begin(contig) + at);
  return positions;
}

TEST(IndexQueries, MatchThePublishedExample) {
  const TinyGenome genome(Sequences{{"a", "GATGCGAGAGATG"}});
  const std::unique_ptr<Index> index = genome.open(TinyGenome::resident_plan());
  IndexCursor cursor(*index);
  BiInterval string = cursor.empty_string();
  for (const char letter : std::string_view("GAGA")) string = cursor.extend_right(string, base_of(letter));
  EXPECT_EQ(string.rows(Direction::kForward), (Interval{7, 2}));
}

TEST(IndexQueries, AreReadWhereTheFileSystemCannotMap) {
  const TinyGenome genome(Sequences{{"a", "GATGCGAGAGATG"}});
  const auto plan = [&](IoMode io) {
    const Manifest manifest = Manifest::read(genome.dir / "index");
    return plan_memory(genome.dir / "index", manifest, mapping_needs(BestMode().needs(manifest.shape, false)),
                       {.io = io});
  };
  EXPECT_TRUE(plan(IoMode::kAuto).fetch.mapped);
  const FaultInjection fault(
      [](DiskAction action, std::string_view) { return action == DiskAction::kMap ? ENODEV : 0; });
  EXPECT_EQ(IndexCursor(*genome.open(plan(IoMode::kAuto))).letters(0, 3, 8), "GCGAG");
  EXPECT_THAT([&] { (void)genome.open(plan(IoMode::kMmap)); },
              ::testing::ThrowsMessage<Error>(::testing::HasSubstr("No such device")));
}

TEST(IndexQueries, AHumanGenomeNeedsNoMoreMemoryThanInEarlierReleases) {
  IndexFootprint human;
  human[IndexFile::kForwardBwt] = 1400 * kMiB;
  human[IndexFile::kKmers] = 512 * kMiB;
  IndexShape shape{};
  shape.positions = 3'100'000'000;
  // Release 0.1 planned this much, apart from the open index, the input and the output.
  const Resources resources{.memory = 42 * kMiB + 448 * kKiB, .threads = 1, .io = IoMode::kMmap};
  EXPECT_NO_THROW((void)plan_for_footprint(human, mapping_needs(BestMode().needs(shape, false)), resources));
}

TEST(IndexQueries, BothWaysOfChangingDirectionAgreeWithAScan) {
  for (const uint32_t sa_step : {1, 8, 64}) {
    Random random(sa_step);
    const TinyGenome genome(awkward_genome(random, 4000), sa_step);
    const std::unique_ptr<Index> index = genome.open(genome.out_of_core_plan());
    IndexCursor cursor(*index);
    int found = 0;
    for (int round = 0; round < 200; ++round) {
      const std::string& letters = genome.contigs[random() % genome.contigs.size()].letters;
      const std::string pattern = letters.substr(random() % letters.size(), pick(random, 4, 30));
      if (pattern.find_first_not_of("ACGT") != std::string::npos) continue;
      BiInterval string = cursor.empty_string();
      const size_t middle = random() % pattern.size();
      for (size_t at = middle; at-- > 0;) string = cursor.extend_left(string, base_of(pattern[at]));
      for (size_t at = middle; at < pattern.size(); ++at)
        string = cursor.extend_right(string, base_of(pattern[at]));

      const Interval forward = string.rows(Direction::kForward);
      const Interval reverse = string.rows(Direction::kReverse);
      std::vector<Position> located;
      for (Row row = forward.first; row < forward.end(); ++row)
        located.push_back(cursor.locate(Direction::kForward, row));
      std::ranges::sort(located);
      ASSERT_EQ(located, occurrences(genome.contigs, index->reference(), pattern)) << pattern;
      ASSERT_EQ(cursor.switch_direction(Direction::kForward, forward, pattern.size()), reverse) << pattern;
      ASSERT_EQ(cursor.switch_direction(Direction::kReverse, reverse, pattern.size()), forward) << pattern;
      ++found;
    }
    EXPECT_GT(found, 50);
  }
}

TEST(IndexQueries, TextComesBackWithItsAmbiguousLetters) {
  Random random(1);
  const TinyGenome genome(awkward_genome(random, 5000));
  const std::unique_ptr<Index> index = genome.open(genome.out_of_core_plan());
  IndexCursor cursor(*index);
  for (ContigId contig = 0; contig < genome.contigs.size(); ++contig)
    EXPECT_EQ(cursor.letters(contig, index->reference().begin(contig), index->reference().end(contig)),
              genome.contigs[contig].letters);
}

/// Flips one bit of a file, and mends the checksums so that only the walk can tell.
void flip_unnoticed(const std::filesystem::path& directory, Manifest& manifest, IndexFile file,
                    uint64_t bit) {
  std::string content = read_file(directory / name_of(file));
  content[bit / 8] = static_cast<char>(content[bit / 8] ^ 1 << bit % 8);
  const std::span<std::byte> bytes = std::as_writable_bytes(std::span(content));
  const std::span<std::byte> table = bytes.subspan(manifest[file].pages() * kPageBytes);
  const uint64_t page = bit / 8 / kPageBytes;
  const uint32_t sum = page_checksum(&bytes[page * kPageBytes]);
  std::memcpy(&table[page * sizeof sum], &sum, sizeof sum);
  manifest[file].table_checksum = checksum(table);
  std::ofstream(directory / name_of(file), std::ios::binary) << content;
}

TEST(DeepCheck, PassesWholeIndexesAndFindsWhatChecksumsCannot) {
  Random random(2);
  Sequences contigs = {{"plain", random_letters(random, 20'000)}};
  std::ranges::copy(awkward_genome(random, 5000), std::back_inserter(contigs));
  const TinyGenome genome(contigs);
  Manifest manifest = Manifest::read(genome.dir / "index");
  const auto walk = [&] {
    const Index index(genome.dir / "index", manifest, {});
    Engine engine(genome.out_of_core_plan(2).engine);
    for (const Direction direction : {Direction::kForward, Direction::kReverse})
      check_by_walking(engine, index, direction, [](double) {});
  };
  EXPECT_NO_THROW(walk());
  for (const IndexFile file :
       {IndexFile::kText, IndexFile::kForwardBwt, IndexFile::kForwardSa, IndexFile::kForwardIsa,
        IndexFile::kReverseBwt, IndexFile::kReverseSa, IndexFile::kReverseIsa}) {
    const uint64_t bit = 8 * (64 + 20);
    flip_unnoticed(genome.dir / "index", manifest, file, bit);
    EXPECT_THROW(walk(), Error) << name_of(file);
    flip_unnoticed(genome.dir / "index", manifest, file, bit);
  }
}

}  // namespace
}  // namespace shrew::test
