#include "sorting/record_sorter.hpp"

#include <fmt/format.h>
#include <gmock/gmock.h>

#include "core/error.hpp"
#include "sam/bam_record.hpp"
#include "support/simulation.hpp"
#include "support/temp_dir.hpp"

namespace shrew::test {
namespace {

/// Few places, so that most records tie, and a buffer that takes hundreds of piles and many merges.
class Sorting : public ::testing::Test {
 protected:
  Sorting() {
    Random random(1);
    for (int number = 0; number < 6000; ++number) {
      const std::string name = std::to_string(number);
      const std::string letters = random_letters(random, number % 1000 == 7 ? 200'000 : pick(random, 0, 200));
      const int contig = static_cast<int>(pick(random, 0, 3)) - 1;
      const int64_t position = contig < 0 ? -1 : std::array{0, 1, 5, INT32_MAX - 1}[random() % 4];
      append_bam_record({.name = name,
                         .flag = static_cast<uint16_t>(random() % 2 * 16 + 4),
                         .contig = contig,
                         .position = position,
                         .letters = letters},
                        records.emplace_back());
    }
    sorted = records;
    std::ranges::stable_sort(sorted, {}, [](const std::string& record) {
      const BamRecordStart start = BamRecord(record).start();
      return std::tuple(start.contig < 0, start.contig, start.position, start.flag);
    });
  }

  static void add(std::string_view record, RecordSorter& sorter) {
    const BamRecordStart start = BamRecord(record).start();
    const RecordSorter::Key contig = static_cast<uint32_t>(start.contig);
    sorter.add(contig << 64 | (start.position + uint64_t{1}) << 16 | start.flag, record.substr(0, 9),
               record.substr(9));
  }

  std::vector<std::string> drain(RecordSorter& sorter, uint64_t more_bytes) {
    std::vector<std::string> drained;
    sorter.drain(
        more_bytes, "",
        [&](RecordSorter::Key, std::span<char> bytes) { drained.emplace_back(bytes.data(), bytes.size()); },
        observer);
    return drained;
  }

  const TempDir dir;
  Resources resources{.memory = 8 * kKiB, .threads = 2, .scratch_dir = dir.path()};
  Observer observer;
  std::vector<std::string> records;
  std::vector<std::string> sorted;
};

TEST_F(Sorting, IsStableHoweverManyRunsAndPassesItTakes) {
  for (const auto& [buffer, merge] :
       {std::pair(8 * kKiB, 0 * kKiB), {8 * kKiB, 500 * kKiB}, {512 * kKiB, 8 * kMiB}, {8 * kMiB, 0}}) {
    resources.memory = buffer;
    resources.drop_cache = merge > 0;
    RecordSorter sorter("piles", resources, nullptr);
    for (const std::string& record : records) add(record, sorter);
    EXPECT_TRUE(drain(sorter, merge) == sorted) << buffer << ' ' << merge;
  }
}

TEST_F(Sorting, GoesOnAfterMergesThatHaveGivenTheirRunsBack) {
  resources.memory = 32 * kKiB;
  const auto open_journal = [&] { return Journal(dir / "partial", {}, {}, Caching::kCached, observer); };
  {
    Journal journal = open_journal();
    RecordSorter sorter("piles", resources, &journal);
    for (size_t number = 0; number < records.size(); ++number) {
      add(records[number], sorter);
      if (number % 2000 != 1999) continue;
      sorter.checkpoint();
      journal.commit();
    }
    EXPECT_THROW(sorter.drain(
                     500 * kKiB, "",
                     [](RecordSorter::Key, std::span<char>) { throw Error("the disk is full"); }, observer),
                 Error);
  }
  Journal journal = open_journal();
  RecordSorter sorter("piles", resources, &journal);
  EXPECT_TRUE(drain(sorter, 200 * kKiB) == sorted);
}

}  // namespace
}  // namespace shrew::test
