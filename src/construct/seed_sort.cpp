// A part's file is a paged file of 64-bit words. Each run has its first position, its number of entries, and
// then the entries in order. A run without entries ends the file.

#include "construct/seed_sort.hpp"

#include <atomic>
#include <deque>
#include <numeric>

#include "construct/build_folder.hpp"
#include "core/error.hpp"
#include "index/text_syncmers.hpp"
#include "os/directory.hpp"
#include "os/mapped_array.hpp"

namespace shrew {
namespace {

constexpr uint64_t kMostSeedParts = 64;
constexpr uint64_t kLeastPartPositions = 1 << 18;
/// An entry is a key, and below it a SeedPlace that counts from the run's first position.
constexpr unsigned kRunPlaceBits = 64 - kSeedKeyBits;
constexpr uint64_t kMostRunPositions = uint64_t{1} << (kRunPlaceBits - 1);
/// A FileCursor of one page takes two, and a run needs a little more.
constexpr uint64_t kRunOverheadBytes = kPageBytes + 256;
constexpr uint64_t kLeastRunBytes = kPageBytes + kRunOverheadBytes;

uint64_t seed_parts_of(const IndexShape& shape) {
  return std::clamp<uint64_t>(shape.positions / kLeastPartPositions, 1, kMostSeedParts);
}

uint64_t most_run_entries(const SeedShape& shape, uint64_t run_positions) {
  return run_positions / shape.least_distance() + 1;
}

/// Two arrays of entries, a writer and its checksums, and cursors in the text and the pieces.
uint64_t seed_sorter_bytes(const IndexShape& shape, uint64_t runs) {
  const uint64_t part_positions = divide_up(shape.positions, seed_parts_of(shape));
  return 2 * sizeof(uint64_t) * most_run_entries(shape.seeds, divide_up(part_positions, runs)) +
         PagedWriter::kBufferBytes + part_positions / 256 + TextSyncmers::kMemoryBytes + 128 * kKiB;
}

uint64_t least_runs_of_part(const IndexShape& shape) {
  return divide_up(divide_up(shape.positions, seed_parts_of(shape)), kMostRunPositions);
}

/// A radix sort, which keeps the order of equal keys. Returns the array that holds the result.
std::span<uint64_t> sort_by_seed_key(std::span<uint64_t> entries, std::span<uint64_t> spare,
                                     unsigned key_bits) {
  constexpr unsigned kMostDigitBits = 11;
  const unsigned digit_bits = divide_up(key_bits, divide_up(key_bits, kMostDigitBits));
  for (unsigned shift = kRunPlaceBits; shift < kRunPlaceBits + key_bits; shift += digit_bits) {
    std::array<uint32_t, 1 << kMostDigitBits> starts{};
    for (const uint64_t entry : entries) ++starts[entry >> shift & low_bits(digit_bits)];
    std::exclusive_scan(starts.begin(), starts.end(), starts.begin(), uint32_t{0});
    for (const uint64_t entry : entries) spare[starts[entry >> shift & low_bits(digit_bits)]++] = entry;
    std::swap(entries, spare);
  }
  return entries;
}

struct SeedRun {
  const File* file;
  Position first_position;
  uint64_t next;  ///< These two count the file's words.
  uint64_t end;
};

void list_seed_runs(const File& file, std::vector<SeedRun>& runs) {
  FileCursor words(file, kPageBytes);
  for (uint64_t at = 0, count = 0; (count = words.get<uint64_t>(at + 1)) > 0; at += 2 + count)
    runs.push_back({&file, words.get<uint64_t>(at), at + 2, at + 2 + count});
}

/// Gives the entries of all runs by key, and those of one key in the order of the runs.
class SeedRunMerger {
 public:
  SeedRunMerger(std::vector<SeedRun> runs, uint64_t memory)
      : runs_(std::move(runs)), places_(runs_.size()), tree_(2 * std::bit_ceil(runs_.size()), kEnded) {
    cursors_.reserve(runs_.size());
    for (size_t run = 0; run < runs_.size(); ++run) {
      const uint64_t bytes = round_down(memory / runs_.size() - kRunOverheadBytes, kPageBytes);
      cursors_.emplace_back(*runs_[run].file, std::min(bytes, FileCursor::kBufferBytes));
      advance(run);
    }
  }

  [[nodiscard]] bool empty() const { return tree_[1] == kEnded; }
  [[nodiscard]] SeedKey key() const { return tree_[1] >> kRunPlaceBits; }
  [[nodiscard]] SeedPlace place() const { return places_[leader()]; }
  void pop() { advance(leader()); }

 private:
  static constexpr uint64_t kEnded = ~uint64_t{0};

  [[nodiscard]] size_t leader() const { return tree_[1] & low_bits(kRunPlaceBits); }

  void advance(size_t number) {
    SeedRun& run = runs_[number];
    uint64_t least = kEnded;
    if (run.next < run.end) {
      const auto entry = cursors_[number].get<uint64_t>(run.next++);
      cursors_[number].prefetch(run.next * sizeof entry + 64);
      places_[number] = {2 * run.first_position + (entry & low_bits(kRunPlaceBits))};
      least = (entry & ~low_bits(kRunPlaceBits)) | number;
    }
    for (size_t node = tree_.size() / 2 + number; node > 1; node /= 2) {
      tree_[node] = least;
      least = std::min(least, tree_[node ^ 1]);
    }
    tree_[1] = least;
  }

  std::vector<SeedRun> runs_;
  std::vector<FileCursor> cursors_;
  std::vector<SeedPlace> places_;
  std::vector<uint64_t> tree_;  ///< A tournament. Each node has a key, and below it the number of its run.
};

}  // namespace

uint64_t least_seed_bytes(const IndexShape& shape) {
  if (!shape.has_seeds()) return 0;
  for (uint64_t runs = least_runs_of_part(shape);; ++runs) {
    const uint64_t to_merge = SeedWriter::kMemoryBytes + seed_parts_of(shape) * runs * kLeastRunBytes;
    if (to_merge >= seed_sorter_bytes(shape, runs)) return to_merge;
  }
}

uint64_t seed_checkpoint_bytes(const IndexShape& shape) {
  if (!shape.has_seeds()) return 0;
  return PagedFileInfo{shape.bases() / shape.seeds.window() * sizeof(uint64_t)}.file_bytes() +
         seed_parts_of(shape) * kPageBytes;
}

SeedSort::SeedSort(const IndexShape& shape, std::filesystem::path folder, Caching caching, uint64_t memory)
    : shape_(shape),
      folder_(std::move(folder)),
      caching_(caching),
      memory_(memory),
      parts_(seed_parts_of(shape)),
      part_positions_(divide_up(shape.positions, parts_)),
      most_runs_((memory - SeedWriter::kMemoryBytes) / kLeastRunBytes / parts_) {}

std::filesystem::path SeedSort::path_of(uint64_t part) const {
  return folder_ / fmt::format("seeds.{}.runs", part);
}

uint64_t SeedSort::disk_bytes() const {
  uint64_t bytes = 0;
  for (uint64_t part = 0; part < parts_; ++part) bytes += File::open(path_of(part)).disk_bytes();
  return bytes;
}

void SeedSort::remove_checkpoints() const {
  for (uint64_t part = 0; part < parts_; ++part) remove_file(path_of(part));
}

bool SeedSort::is_sorted(uint64_t part) const {
  if (!is_present(path_of(part))) return false;
  const File file = File::open(path_of(part), caching_);
  if (file.size() == 0 || !check_all_pages(file)) return false;
  std::vector<SeedRun> runs;
  list_seed_runs(file, runs);
  return runs.size() <= most_runs_;
}

uint64_t SeedSort::sort_parts(const PagedFile& text, const PieceTable& pieces, const Workers& workers,
                              Progress& progress) const {
  // As many threads as can sort runs that are long enough, and then the longest runs that fit.
  const uint64_t sorters =
      std::clamp<uint64_t>(memory_ / seed_sorter_bytes(shape_, most_runs_), 1, workers.threads());
  uint64_t runs = least_runs_of_part(shape_);
  while (runs < most_runs_ && sorters * seed_sorter_bytes(shape_, runs) > memory_) ++runs;

  std::atomic<uint64_t> next_part = 0;
  std::atomic<uint64_t> kept = 0;
  workers.for_each(sorters, [&](ThreadId, size_t) {
    for (uint64_t part = 0; (part = next_part++) < parts_;) {
      if (is_sorted(part)) {
        progress.advance(kSeedCost / 2 *
                         std::min(part_positions_, shape_.positions - part * part_positions_));
        ++kept;
      } else {
        sort_part(part, divide_up(part_positions_, runs), text, pieces, progress);
      }
    }
  });
  return kept;
}

void SeedSort::sort_part(uint64_t part, uint64_t run_positions, const PagedFile& text,
                         const PieceTable& pieces, Progress& progress) const {
  const SeedShape& seeds = shape_.seeds;
  const std::filesystem::path unfinished = path_of(part).concat(BuildFolder::kUnfinished);
  PagedWriter out(File::create(unfinished, caching_));
  const MappedArray<uint64_t> entries(most_run_entries(seeds, run_positions));
  const MappedArray<uint64_t> spare(entries.size());
  TextSyncmers syncmers(text, seeds);
  PieceCursor cursor(pieces);
  const Position part_end = std::min((part + 1) * part_positions_, shape_.positions);
  for (Position begin = part * part_positions_; begin < part_end; begin += run_positions) {
    const Position end = std::min(begin + run_positions, part_end);
    uint64_t count = 0;
    for (uint64_t index = cursor.last_where([&](uint64_t piece) { return cursor[piece].position <= begin; });
         index < pieces.count && cursor[index].position < end; ++index) {
      const Piece piece = cursor[index];
      syncmers.for_each(std::max(piece.position, begin),
                        std::min(piece.position + piece.length, end + seeds.length - 1),
                        [&](SeedKey key, SeedPlace place) {
                          entries[count++] = key << kRunPlaceBits | (place.code - 2 * begin);
                        });
    }
    progress.advance(kSeedCost / 2 * (end - begin));
    if (count == 0) continue;
    out.put(std::array{begin, count});
    out.append(std::as_bytes(sort_by_seed_key(entries.first(count), spare.first(count),
                                              std::bit_width(seeds.buckets) + kFingerprintBits)));
  }
  out.put(std::array<uint64_t, 2>{});
  out.commit();
  rename_durably(unfinished, path_of(part));
}

void SeedSort::merge(PagedWriter out, const ScratchSpace& scratch, Manifest& manifest,
                     Progress& progress) const {
  constexpr uint64_t kSteps = 256;
  std::deque<File> files;
  std::vector<SeedRun> runs;
  for (uint64_t part = 0; part < parts_; ++part)
    list_seed_runs(files.emplace_back(File::open(path_of(part), caching_)), runs);
  SeedRunMerger merger(std::move(runs), memory_ - SeedWriter::kMemoryBytes);
  SeedWriter writer(std::move(out), shape_.seeds, scratch);
  for (uint64_t step = 1; step <= kSteps; ++step) {
    const SeedKey end = (shape_.seeds.buckets << kFingerprintBits) * step / kSteps;
    for (; !merger.empty() && merger.key() < end; merger.pop()) writer.add(merger.key(), merger.place());
    progress.advance(kSeedCost / 2 * shape_.positions / kSteps);
  }
  manifest[IndexFile::kSeeds] = writer.commit(manifest.shape.seeds);
}

}  // namespace shrew
