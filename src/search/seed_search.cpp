#include "search/seed_search.hpp"

#include "storage/sweep.hpp"

namespace shrew {
namespace {

struct SeedTask {
  uint64_t first : kCoordinateBits;  ///< The k-mer, until it has been looked up.
  uint64_t count : 64 - kCoordinateBits;
  uint64_t bases : 2 * kCarriedBases + 1;  ///< Those still to match, the next lowest, below a closing 1 bit.
  /// The steps at which samples have been noted. If negative, the steps to go until that is worthwhile.
  int64_t noted : 5;
  uint64_t read : kReadIdBits;
  uint64_t strand : 1;
  uint64_t seed : 7;

  [[nodiscard]] Interval rows() const { return {first, count}; }
  [[nodiscard]] uint32_t bases_left() const { return std::bit_width(static_cast<uint32_t>(bases)) / 2; }
};
static_assert(sizeof(SeedTask) == 16 && kMaxSeeds == 1 << 7);

class SeedSearch {
 public:
  SeedSearch(Engine& engine, const Index& index, uint32_t most_occurrences, ByRead<SeedMatch>& matches)
      : forward_(index.forward()),
        kmer_length_(index.shape().kmer_length),
        rare_length_(SeedLengths(index.shape()).rare()),
        sampling_step_(static_cast<int>(forward_.sampling_step())),
        most_occurrences_(most_occurrences),
        matches_(matches),
        lookups_(engine, index.file(Part::kKmers)),
        steps_(engine, forward_.bwt_file()) {}

  void add(Lane lane, const ReadSet& reads, ReadId read, const SeedLayout& layout) {
    const uint32_t carried = layout.length - std::min(layout.length, kmer_length_);
    // Suffixes that are not yet rare would bring in many chance occurrences.
    const int wait =
        std::clamp<int>(std::max<int>(carried + 1 - sampling_step_, rare_length_ - kmer_length_), 0, carried);
    for (uint32_t seed = 0; seed < layout.count; ++seed) {
      const uint32_t offset = layout.end(seed) - layout.length;
      for (const Strand strand : kStrands) {
        SeedTask task{0, SeedMatch::kMostCount, 1, -wait, read, strand, seed};
        if (layout.length < kmer_length_) {
          report(lane, task, task.rows(), sampling_step_);
        } else if (const std::optional<uint64_t> word = reads.word(read, strand, offset, layout.length)) {
          task.first = *word & low_bits(2 * kmer_length_);
          task.bases = *word >> 2 * kmer_length_ | uint64_t{1} << 2 * carried;
          lookups_.add(lane, task.first * sizeof(KmerEntry), task);
        }
      }
    }
  }

  void run() {
    lookups_.run(
        [](const SeedTask& task) {
          return ends_of({task.first * sizeof(KmerEntry), sizeof(KmerEntry)});
        },
        [&](Lane lane, SeedTask task, FileView& kmers) {
          const KmerEntry entry = kmers.element<KmerEntry>(task.first);
          if (entry.count == KmerEntry::kSaturated) return report(lane, task, task.rows(), sampling_step_);
          go_on(lane, task, {entry.first, entry.count});
        });
    steps_.run([](const SeedTask& task) { return FmIndex::needs(task.rows()); },
               [&](Lane lane, const SeedTask& task, FileView& bwt) { step(lane, task, bwt); });
  }

 private:
  [[nodiscard]] bool notes_samples(const SeedTask& task) const {
    return task.noted > 0 || task.count == 1 || (task.noted == 0 && task.count <= most_occurrences_);
  }

  void step(Lane lane, SeedTask task, FileView& bwt) {
    const FmIndex::Extension extension = forward_.extend(bwt, task.rows(), task.bases & 3);
    if (notes_samples(task)) {
      if (extension.samples.count > 0) report(lane, task, extension.samples, 0);
      const int noted = std::max<int>(task.noted, 0) + 1;
      if (noted == sampling_step_ || extension.samples.count == task.count) return;
      task.noted = noted;
    } else if (task.noted < 0) {
      ++task.noted;
    }
    task.bases >>= 2;
    go_on(lane, task, extension.rows);
  }

  void go_on(Lane lane, SeedTask task, Interval rows) {
    if (rows.count == 0) return;
    task.first = rows.first;
    task.count = rows.count;
    if (task.bases == 1) [[unlikely]] {
      // The whole seed has matched. If one more look does not finish the job, the rows have to walk.
      const int steps_missing = sampling_step_ - std::max<int>(task.noted, 0);
      if (steps_missing > 1 || !notes_samples(task)) return report(lane, task, rows, steps_missing);
    }
    steps_.add(lane, FmIndex::offset_of(rows.first), task);
  }

  void report(Lane lane, const SeedTask& task, Interval interval, int walk_steps) {
    matches_.add(lane, {interval.first, interval.count, static_cast<ReadId>(task.read),
                        static_cast<Strand>(task.strand), static_cast<uint8_t>(task.seed),
                        static_cast<uint8_t>(task.bases_left()), static_cast<uint8_t>(walk_steps)});
  }

  const FmIndex& forward_;
  const uint32_t kmer_length_;
  const uint32_t rare_length_;
  const int sampling_step_;
  const uint32_t most_occurrences_;
  ByRead<SeedMatch>& matches_;
  Sweep<SeedTask> lookups_;
  Sweep<SeedTask> steps_;
};

}  // namespace

void find_seeds(Engine& engine, const Index& index, const ReadSet& reads,
                const std::function<SeedLayout(ReadId)>& layout_of, uint32_t most_occurrences,
                ByRead<SeedMatch>& matches) {
  SeedSearch search(engine, index, most_occurrences, matches);
  engine.workers().for_each(reads.blocks(), [&](Lane lane, size_t block) {
    const auto [begin, end] = reads.block(block);
    for (ReadId read = begin; read < end; ++read) search.add(lane, reads, read, layout_of(read));
  });
  search.run();
}

}  // namespace shrew
