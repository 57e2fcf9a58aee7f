#include "sweep/sweep.hpp"

#include <gmock/gmock.h>

#include <fstream>
#include <random>
#include <set>

#include "core/error.hpp"
#include "core/hash.hpp"
#include "support/temp_dir.hpp"
#include "sweep/by_read.hpp"
#include "sweep/record_packing.hpp"
#include "sweep/window_order.hpp"

namespace shrew {
namespace {

using ::testing::HasSubstr;
using ::testing::ThrowsMessage;

constexpr uint64_t kCells = 128 * 1024;

/// Follows the pointers of a file in which cell i holds the number of another.
struct Chase {
  uint32_t cell;
  uint32_t steps;
  uint64_t number;
};

uint64_t pointer_in(uint64_t cell) { return scramble(cell) % kCells; }

class SweepTest : public ::testing::Test {
 protected:
  SweepTest() {
    std::vector<uint64_t> cells(kCells);
    for (uint64_t cell = 0; cell < kCells; ++cell) cells[cell] = pointer_in(cell);
    const std::span<const std::byte> data = std::as_bytes(std::span(cells));
    std::vector<uint32_t> sums;
    for (size_t at = 0; at < data.size(); at += kPageBytes) sums.push_back(page_checksum(&data[at]));
    const File file = File::create(dir / "cells");
    file.write(0, data);
    file.write(data.size(), std::as_bytes(std::span(sums)));
    info = {data.size(), checksum(std::as_bytes(std::span(sums)))};
    options.scratch_dir = dir.path();
    options.window_bytes = 64 * kKiB;
  }

  /// Returns the bytes fetched.
  uint64_t expect_chases_end_right(FetchMode mode, uint64_t resident_bytes, uint64_t chases, uint32_t steps) {
    PagedFile file(dir / "cells", info, mode, start);
    file.keep_resident(resident_bytes);
    Engine engine(options);
    Sweep<Chase> sweep(engine, file);
    for (uint32_t i = 0; i < chases; ++i)
      sweep.add(i % engine.threads(), i * 97 % kCells * 8,
                {static_cast<uint32_t>(i * 97 % kCells), steps, i});
    std::vector<uint64_t> ends(chases, kCells);
    sweep.run(
        [](const Chase& chase) {
          return ends_of({chase.cell * uint64_t{8}, 8});
        },
        [&](ThreadId thread, Chase chase, FileView& view) {
          chase.cell = view.element<uint64_t>(chase.cell);
          if (--chase.steps > 0) return sweep.add(thread, chase.cell * uint64_t{8}, chase);
          ends[chase.number] = chase.cell;
        });
    spilled_bytes = engine.pool().total_spilled_bytes();
    std::vector<uint64_t> expected;
    for (uint64_t i = 0; i < chases; ++i) {
      expected.push_back(i * 97 % kCells);
      for (uint32_t step = 0; step < steps; ++step) expected.back() = pointer_in(expected.back());
    }
    EXPECT_TRUE(ends == expected);
    return file.bytes_fetched();
  }

  test::TempDir dir;
  PagedFileInfo info;
  std::optional<uint64_t> start;
  EngineOptions options;
  uint64_t spilled_bytes = 0;
};

TEST_F(SweepTest, EngineRefusesWhatThePlanHasNotAllowedFor) {
  const PagedFile file(dir / "cells", info, {});
  const PagedFile other(dir / "cells", info, {});
  Engine engine(options);
  engine.set_allowance({{&file}, {.by_window = 1, .by_read = 1}});
  EXPECT_THROW(Sweep<Chase>(engine, other), std::logic_error);
  for (int stage = 0; stage < 2; ++stage) {
    const Sweep<Chase> sweep(engine, file);
    const ByBlock<Chase> results(engine, 1);
    EXPECT_THROW(Sweep<Chase>(engine, file), std::logic_error);
    EXPECT_THROW(ByBlock<Chase>(engine, 1), std::logic_error);
  }
}

TEST_F(SweepTest, EveryWayOfFetchingGivesTheSameResults) {
  for (const bool mapped : {false, true})
    for (const Caching caching : {Caching::kCached, Caching::kBypass})
      for (const uint64_t resident : {uint64_t{0}, 256 * kKiB, kCells * 8})
        for (const unsigned threads : {1, 3}) {
          options.threads = threads;
          expect_chases_end_right({mapped, caching}, resident, 5000, 6);
        }
}

TEST_F(SweepTest, ManyTasksShareEachFetch) {
  // About two steps a sweep, and a tail.
  EXPECT_LE(expect_chases_end_right({}, 0, 50'000, 20), 16 * info.data_bytes);
}

TEST_F(SweepTest, RidersShareTheFetchesAndFinishAfterwards) {
  options.threads = 2;
  const PagedFile file(dir / "cells", info, {});
  const auto needs = [](const Chase& chase) { return ends_of({chase.cell * uint64_t{8}, 8}); };
  // With many, whole windows are fetched, and with few, pages.
  for (const uint32_t chases : {20'000, 12}) {
    for (const uint32_t rider_steps : {4, 60}) {
      Engine engine(options);
      std::array<Sweep<Chase>, 2> sweeps = {Sweep<Chase>(engine, file), Sweep<Chase>(engine, file)};
      std::vector<uint64_t> ends(2 * chases, kCells);
      std::vector<uint64_t> expected;
      for (uint32_t i = 0; i < 2 * chases; ++i) {
        const Chase chase{i * 97 % static_cast<uint32_t>(kCells), i % 2 == 0 ? 20 : rider_steps, i};
        sweeps[i % 2].add(i / 2 % 2, chase.cell * uint64_t{8}, chase);
        expected.push_back(chase.cell);
        for (uint32_t step = 0; step < chase.steps; ++step) expected.back() = pointer_in(expected.back());
      }
      const auto step = [&](ThreadId thread, Chase chase, FileView& view) {
        chase.cell = view.element<uint64_t>(chase.cell);
        if (--chase.steps > 0) return sweeps[chase.number % 2].add(thread, chase.cell * uint64_t{8}, chase);
        ends[chase.number] = chase.cell;
      };
      sweeps[1].ride(needs, step, [](const Chase&) {});
      sweeps[0].run(needs, step);
      EXPECT_TRUE(sweeps[0].empty());
      EXPECT_EQ(sweeps[1].empty(), rider_steps == 4);
      sweeps[1].finish();
      EXPECT_TRUE(ends == expected);
    }
  }
}

TEST(RecordPacking, KeepsEveryBitAndStoresOnlyThoseThatVary) {
  std::mt19937_64 random(1);
  for (int round = 0; round < 200; ++round) {
    const size_t words = 1 + round % 8;
    const size_t in_chunk = kPageBytes / 8 / words * words;
    std::vector<uint64_t> varying(words);
    for (uint64_t& mask : varying)
      mask = round % 5 == 0 ? random() : round % 7 == 0 ? 0 : ~uint64_t{0} >> random() % 64 << random() % 64;
    std::vector<std::array<uint64_t, kPageBytes / 8>> memory(1 + random() % 20);
    std::vector<std::byte*> chunks;
    std::vector<uint64_t> expected;
    for (auto& chunk : memory) {
      for (size_t i = 0; i < in_chunk; ++i)
        expected.push_back(chunk[i] = scramble(i % words) ^ (random() & varying[i % words]));
      chunks.push_back(reinterpret_cast<std::byte*>(chunk.data()));
    }
    const size_t pages = pack_records(chunks, in_chunk * 8, words * 8);
    std::vector<uint64_t> found;
    const auto collect = [&](std::span<const std::byte> chunk) {
      std::ranges::copy(records_in<uint64_t>(chunk), std::back_inserter(found));
    };
    for (size_t i = 0; i < (pages > 0 ? pages : chunks.size()); ++i)
      pages > 0 ? unpack_records(chunks[i], collect) : collect({chunks[i], in_chunk * 8});
    ASSERT_EQ(found, expected) << round;

    size_t bits = 0;
    for (const uint64_t mask : varying) bits += std::popcount(mask);
    if (round % 5 == 0 || chunks.size() < 8 || bits > 32 * words) continue;
    EXPECT_GT(pages, 0U);
    EXPECT_LE(pages, 2 + chunks.size() * bits / (60 * words));
  }
}

TEST(WindowOrder, TurnsMostMovesOfABwtForward) {
  constexpr uint32_t kWindows = 256;
  // A step prepends one of four bases, and so leads to one of four windows.
  const Traffic traffic = [](const MoveSink& move) {
    for (uint32_t from = 0; from < kWindows; ++from)
      for (uint32_t base = 0; base < 4; ++base) move(from, (base * kWindows + from) / 4, 1);
  };
  const std::vector<uint32_t> order = order_windows(kWindows, 1, traffic);
  std::vector<uint32_t> places(kWindows, kWindows);
  for (uint32_t place = 0; place < order.size(); ++place) places.at(order[place]) = place;
  ASSERT_EQ(std::ranges::count(places, kWindows), 0);
  uint32_t backward = 0;
  traffic([&](uint64_t from, uint64_t to, double) { backward += places[to] < places[from] ? 1 : 0; });
  EXPECT_LT(backward, 4 * kWindows / 4);  // In file order, half go backward.
}

TEST_F(SweepTest, FewTasksFetchOnlyTheirPages) {
  options.window_bytes = 512 * kKiB;
  EXPECT_LE(expect_chases_end_right({false, Caching::kBypass}, 0, 10, 5), 50 * kPageBytes);
}

TEST_F(SweepTest, QueuesSpillAndLoseNothing) {
  options.threads = 2;
  options.queue_bytes = 64 * kKiB;
  options.reserve_bytes = options.threads * ChunkQueues::kLeastBytes;
  options.cushion_bytes = options.threads * ChunkQueues::open_bytes(16);
  for (const Caching caching : {Caching::kCached, Caching::kBypass}) {
    options.scratch_caching = caching;
    expect_chases_end_right({}, 0, 400'000, 3);
    EXPECT_GT(spilled_bytes, 2 * kMiB);
  }
}

TEST_F(SweepTest, MoreQueuesThanChunksLoseNothing) {
  constexpr size_t kQueues = 500;
  ChunkPool pool(64 * kKiB, 2 * ChunkQueues::kLeastBytes, 0, dir.path(), Caching::kCached);
  ChunkQueues idle(pool, 1, 1, sizeof(Chase));
  for (int i = 0; i < 4000; ++i) std::memset(idle.append<sizeof(Chase)>(0, 0), 0, sizeof(Chase));

  ChunkQueues queues(pool, 1, kQueues, sizeof(uint64_t));
  std::vector<std::vector<uint64_t>> expected(kQueues);
  for (uint64_t value = 0; value < 8000; ++value) {
    const size_t queue = value % 2 == 0 ? 7 : scramble(value) % kQueues;
    std::memcpy(queues.append<sizeof value>(0, queue), &value, sizeof value);
    expected[queue].push_back(value);
  }
  for (size_t queue = 0; queue < kQueues; ++queue) {
    ASSERT_EQ(queues.size(queue), expected[queue].size());
    std::vector<uint64_t> values;
    queues.take(0, queue).consume([&](std::span<const std::byte> chunk) {
      std::ranges::copy(records_in<uint64_t>(chunk), std::back_inserter(values));
    });
    ASSERT_THAT(values, ::testing::UnorderedElementsAreArray(expected[queue]));
  }
}

TEST_F(SweepTest, ViewServesExtentsAcrossPagesAndWindows) {
  const PagedFile file(dir / "cells", info, {});
  FileView view(file);
  for (const uint64_t cell : {uint64_t{0}, uint64_t{511}, uint64_t{8191}, kCells - 2000}) {
    const auto* const cells = reinterpret_cast<const uint64_t*>(view.at({cell * 8, 2000 * 8}));
    EXPECT_EQ(cells[0], pointer_in(cell));
    EXPECT_EQ(cells[1999], pointer_in(cell + 1999));
  }
  EXPECT_THROW((void)view.element<uint64_t>(kCells), Error);
}

TEST_F(SweepTest, AFileMayLieWithinAnother) {
  const std::string filler(192 * kKiB, 'x');
  dir.write("cells", filler + test::read_file(dir / "cells") + filler);
  start = filler.size();
  for (const bool mapped : {false, true})
    for (const uint64_t resident : {uint64_t{0}, kCells * 4})
      for (const uint64_t chases : {10, 5000}) expect_chases_end_right({mapped}, resident, chases, 3);
}

TEST_F(SweepTest, DamagedPageStopsTheSweep) {
  std::fstream(dir / "cells", std::ios::in | std::ios::out).seekp(100 * kPageBytes + 7).put('x');
  for (const bool mapped : {false, true})
    for (const uint64_t resident : {uint64_t{0}, kCells * 8})
      EXPECT_THAT([&] { expect_chases_end_right({mapped}, resident, 5000, 3); },
                  ThrowsMessage<Error>(HasSubstr("page 100")));
}

TEST_F(SweepTest, FileThatShrinksUnderAMappingGivesAnError) {
  const PagedFile file(dir / "cells", info, {true});
  std::filesystem::resize_file(dir / "cells", kPageBytes);
  EXPECT_THAT([&] { (void)file.map(64 * kKiB, 64 * kKiB); }, ThrowsMessage<Error>(HasSubstr("cells")));
}

struct Note {
  ReadId read;
  uint32_t value;

  bool operator<(const Note& other) const { return value < other.value; }
};

TEST_F(SweepTest, RecordsComeBackByReadSortedAndUnique) {
  ReadSet reads(kMiB);
  for (int block = 0; block < 2; ++block) {
    reads.start_block();
    for (uint32_t read = 0; read < kBlockReads; ++read) reads.add("ACGT", 0);
  }
  options.threads = 2;
  options.queue_bytes = 256 * kKiB;
  Engine engine(options);
  ByRead<Note> notes(engine, reads);
  std::vector<std::set<uint32_t>> expected(reads.id_limit());
  std::mt19937 random(1);
  // The first block fits the sort buffer, the second must be split, and one of its reads exceeds it alone.
  for (int i = 0; i < 400'000; ++i) {
    const ReadId read = i < 5000      ? random() % kBlockReads
                        : i < 200'000 ? kBlockReads + random() % kBlockReads
                                      : 1500;
    const Note note{read, static_cast<uint32_t>(random() % (read == 1500 ? 300'000 : 500))};
    notes.add(i % 2, note);
    expected[read].insert(note.value);
  }
  for (size_t block = 0; block < 2; ++block) {
    ByRead<Note>::Block own(notes, block);
    for (ReadId read = reads.block(block).begin; read < reads.block(block).end; ++read) {
      std::vector<uint32_t> values;
      for (std::span<const Note> some; !(some = own.next(read)).empty();)
        for (const Note& note : some) values.push_back(note.value);
      ASSERT_TRUE(std::ranges::equal(values, expected[read])) << read;
    }
  }
}

}  // namespace
}  // namespace shrew
