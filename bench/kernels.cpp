// Measures each hot step of mapping on one thread, beside the limit that this machine sets it.
//
//   kernels INDEX READS.fq.gz [benchmark options]
//
// `item` is the time for one query, task, candidate or read, and `limit` the least that it could be.

#include <benchmark/benchmark.h>
#include <htslib/bgzf.h>
#include <htslib/sam.h>

#include <chrono>
#include <iostream>

#include "align/verifier.hpp"
#include "core/hash.hpp"
#include "index/index_cursor.hpp"
#include "input/read_source.hpp"
#include "output/alignment_writer.hpp"
#include "search/locator.hpp"
#include "stream/byte_reader.hpp"

namespace shrew {
namespace {

constexpr size_t kItems = 64 * kBlockReads;
constexpr size_t kBurst = 48;
constexpr uint32_t kReadLength = 150;

/// What the cases run on.
struct Inputs {
  Inputs(const std::filesystem::path& directory, std::filesystem::path reads_path)
      : resident(directory, Manifest::read(directory), {.mapped = true}),
        on_disk(directory, resident.manifest(), {.caching = Caching::kBypass}),
        reads(std::move(reads_path)) {
    for (const IndexFile which : {IndexFile::kForwardBwt, IndexFile::kForwardSa, IndexFile::kText}) {
      resident.keep_resident(which, ~uint64_t{0});
      (void)resident.file(which).resident();
    }
  }

  /// A row that starts with a base.
  [[nodiscard]] Row random_row() {
    return resident.shape().pieces + scramble(++draws) % resident.shape().bases();
  }

  Index resident;
  Index on_disk;
  std::filesystem::path reads;
  uint64_t draws = 0;
};

template <class Work>
double seconds_of(Work work) {
  const auto start = std::chrono::steady_clock::now();
  work();
  return std::chrono::duration<double>(std::chrono::steady_clock::now() - start).count();
}

/// `items` are done in each iteration, and each could take no less than `limit` seconds.
void report(benchmark::State& state, size_t items, double limit, const char* limit_name) {
  using benchmark::Counter;
  state.counters["item"] =
      Counter(static_cast<double>(items), Counter::kIsIterationInvariantRate | Counter::kInvert);
  state.counters["limit"] = limit;
  state.SetLabel(limit_name);
}

/// Calls `use(row, view)` for random rows, whose lines are prefetched a burst ahead.
template <class Use>
void visit_random_rows(Inputs& inputs, Use use) {
  FileView view(inputs.resident.forward().bwt_file());
  view.show({inputs.resident.forward().bwt_file().resident(), 0, {}});
  std::array<Row, 2 * kBurst> rows{};
  run_for_this_cpu([&] {
    for (size_t done = 0; done < kItems; done += kBurst) {
      for (size_t i = done; i < done + kBurst; ++i)
        view.prefetch(FmIndex::offset_of(rows[i % rows.size()] = inputs.random_row()));
      for (size_t i = done + kBurst; i < done + 2 * kBurst; ++i) use(rows[i % rows.size()], view);
    }
  });
}

/// The least time to fetch one random cache line of the BWT, with prefetch.
double line_seconds(Inputs& inputs) {
  const auto touch = [](Row row, FileView& view) {
    benchmark::DoNotOptimize(view.element<RankLine>(row / kLineRows).low[0] + 1);
  };
  double least = 1;
  for (int round = 0; round < 200; ++round)
    least = std::min(least, seconds_of([&] { visit_random_rows(inputs, touch); }) / kItems);
  return least;
}

void rank(benchmark::State& state, Inputs& inputs) {
  while (state.KeepRunning())
    visit_random_rows(inputs, [&](Row row, FileView& view) {
      benchmark::DoNotOptimize(inputs.resident.forward().extend(view, {row, 0}, row % kBaseCount));
    });
  report(state, kItems, line_seconds(inputs), "one cache line");
}

/// Each task takes kSteps steps of LF. Returns the bytes that were fetched.
constexpr uint32_t kSteps = 16;
uint64_t walk_in_sweeps(Inputs& inputs, const Index& index, Engine& engine) {
  struct Task {
    Row row;
    uint64_t steps_left;
  };
  const uint64_t fetched = index.bytes_fetched();
  Sweep<Task> sweep(engine, index.forward().bwt_file());
  const auto add = [&](Row row, uint64_t steps) { sweep.add(0, FmIndex::offset_of(row), {row, steps}); };
  for (size_t i = 0; i < kItems; ++i) add(inputs.random_row(), kSteps);
  sweep.run(
      [](const Task& task) {
        return FmIndex::needs({task.row, 0});
      },
      [&](ThreadId, const Task& task, FileView& bwt) {
        const Row row = index.forward().step_back(bwt, task.row).row;
        if (task.steps_left > 1) add(row, task.steps_left - 1);
      });
  return index.bytes_fetched() - fetched;
}

void sweep_step_resident(benchmark::State& state, Inputs& inputs) {
  Engine engine({});
  while (state.KeepRunning()) walk_in_sweeps(inputs, inputs.resident, engine);
  report(state, kItems * kSteps, line_seconds(inputs), "one cache line");
}

void sweep_step_on_disk(benchmark::State& state, Inputs& inputs) {
  Engine engine({});
  uint64_t bytes = 0;
  while (state.KeepRunning()) bytes = walk_in_sweeps(inputs, inputs.on_disk, engine);

  constexpr uint64_t kReadBytes = 16 * kMiB;
  const File file = File::open(inputs.on_disk.forward().bwt_file().name(), Caching::kBypass);
  const MemoryMap buffer(kReadBytes, MemoryMap::Pages::kHuge);
  const double file_seconds = seconds_of([&] {
    for (uint64_t offset = 0; offset < file.size(); offset += kReadBytes)
      (void)file.read_up_to(offset, buffer.bytes());
  });
  report(state, kItems * kSteps,
         file_seconds * static_cast<double>(bytes) / static_cast<double>(file.size() * kItems * kSteps),
         "the same bytes, read in sequence");
}

void locate(benchmark::State& state, Inputs& inputs) {
  Engine engine({});
  while (state.KeepRunning()) {
    Locator locator(engine, inputs.resident);
    for (size_t i = 0; i < kItems; ++i) locator.add_rows(0, {inputs.random_row(), 1}, kMaxSaStep, {});
    locator.run([](ThreadId, const ReadLocus& locus) { benchmark::DoNotOptimize(locus.key.diagonal()); });
  }
  report(state, kItems, (inputs.resident.shape().sa_step + 3) / 2.0 * line_seconds(inputs),
         "the lines of a mean walk, and a sample");
}

/// Reads with one mismatch, at their true places.
void verification(benchmark::State& state, Inputs& inputs) {
  const Reference& reference = inputs.resident.reference();
  IndexCursor cursor(inputs.resident);
  ReadSet reads(16 * kMiB);
  std::vector<Candidate> candidates;
  while (candidates.size() < kItems) {
    const Position position = cursor.locate(Direction::kForward, inputs.random_row());
    const ContigId contig = reference.contig_at(position);
    if (position + kReadLength > reference.end(contig)) continue;
    std::string letters = cursor.letters(contig, position, position + kReadLength);
    letters[position % kReadLength] = complement_letter(letters[position % kReadLength]);
    if (candidates.size() % kBlockReads == 0) reads.start_block();
    candidates.push_back({static_cast<int64_t>(position), 0, kForwardStrand, band_number(kNarrowBand),
                          reads.add(letters, 0), false, Candidate::Rank::kUsual, contig});
  }
  Engine engine({});
  while (state.KeepRunning()) {
    Verifier verifier(engine, inputs.resident, reads);
    ByRead<Hit> hits(engine, reads);
    for (const Candidate& candidate : candidates) verifier.add(0, candidate);
    verifier.score({}, [&](ThreadId thread, const Hit& hit) { hits.add(thread, hit); });
  }
  report(state, kItems, (1 + kReadLength / 256.0) * line_seconds(inputs), "the lines of the text");
}

void fastq_parsing(benchmark::State& state, Inputs& inputs) {
  size_t reads = 0;
  Observer observer;
  while (state.KeepRunning()) {
    ReadSourceOptions options;
    options.reads = inputs.reads;
    ReadSource source(options, observer);
    reads = 0;
    for (ReadRecord read, mate; source.next(read, mate) > 0;) ++reads;
  }
  const double inflating = seconds_of([&] {
    std::vector<char> buffer(256 * kKiB);
    for (ByteReader bytes(inputs.reads); bytes.read(buffer) > 0;) {
    }
  });
  report(state, reads, inflating / static_cast<double>(reads), "inflating alone");
}

void bam_encoding(benchmark::State& state, Inputs& inputs) {
  Observer observer;
  ReadSourceOptions options;
  options.reads = inputs.reads;
  ReadSource source(options, observer);
  std::vector<std::array<std::string, 3>> reads;
  for (ReadRecord read, mate; reads.size() < kItems && source.next(read, mate) > 0;)
    reads.push_back({std::string(read.name), std::string(read.letters), std::string(read.qualities)});

  HeaderOptions header;
  header.contig_count = 1;
  header.contig = [](size_t) { return HeaderContig{"contig", kGiB, {}}; };
  // It is never finished, so it never gets its name.
  AlignmentWriter writer(std::filesystem::temp_directory_path() / "kernels.bam", header, {});
  std::string encoded;
  while (state.KeepRunning()) {
    encoded.clear();
    for (const auto& [name, letters, qualities] : reads) {
      const uint32_t cigar = bam_cigar_gen(letters.size(), BAM_CMATCH);
      OutputRecord record;
      record.name = name;
      record.contig = 0;
      record.position = static_cast<int64_t>(scramble(encoded.size()) % (kGiB / 2));
      record.flag = record.position % 2 == 0 ? BAM_FREVERSE : 0;
      record.cigar = {&cigar, 1};
      record.letters = letters;
      record.qualities = qualities;
      writer.encode(record, encoded);
    }
    writer.write(encoded);
  }
  const double deflating = seconds_of([&] {
    std::vector<char> block(BGZF_MAX_BLOCK_SIZE);
    for (size_t at = 0; at < encoded.size(); at += BGZF_BLOCK_SIZE) {
      size_t size = block.size();
      bgzf_compress(block.data(), &size, &encoded[at], std::min<size_t>(BGZF_BLOCK_SIZE, encoded.size() - at),
                    1);
    }
  });
  report(state, reads.size(), deflating / static_cast<double>(reads.size()), "deflating alone");
}

}  // namespace
}  // namespace shrew

int main(int argc, char** argv) try {
  using namespace shrew;
  benchmark::Initialize(&argc, argv);
  if (argc != 3) throw std::invalid_argument("usage: kernels INDEX READS.fq.gz [benchmark options]");
  Inputs inputs(argv[1], argv[2]);
  for (const auto& [name, run] : {std::pair{"rank", &rank},
                                  {"sweep_step_resident", &sweep_step_resident},
                                  {"sweep_step_on_disk", &sweep_step_on_disk},
                                  {"locate", &locate},
                                  {"verification", &verification},
                                  {"fastq_parsing", &fastq_parsing},
                                  {"bam_encoding", &bam_encoding}})
    benchmark::RegisterBenchmark(name, run, std::ref(inputs))->UseRealTime();  // NOLINT: the library owns it.
  benchmark::RunSpecifiedBenchmarks();
  return 0;
} catch (const std::exception& error) {
  std::cerr << error.what() << '\n';
  return 1;
}
