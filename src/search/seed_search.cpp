// Backward search of exact seeds, which notes SA samples over its last steps and so needs no walk. Invariant:
// a seed's matches together cover every occurrence of it.

#include "search/seed_search.hpp"

#include "search/alt_copies.hpp"
#include "sweep/sweep.hpp"

namespace shrew {
namespace {

/// The second word is packed by hand. As bit fields, the compiler stores its parts one by one and then stalls
/// on loading them as a whole, in the hottest loop of all.
class SeedTask {
 public:
  /// `bases` are those still to match, the next lowest, below a closing 1 bit.
  SeedTask(uint64_t kmer, ReadId read, Strand strand, uint32_t seed, int noted, uint64_t bases)
      : rows_(kmer | SeedMatch::kMostCount << kCoordinateBits),
        state_(read | uint64_t{strand} << kStrandShift | uint64_t{seed} << kSeedShift |
               static_cast<uint64_t>(noted + kNotedBias) << kNotedShift | bases << kBasesShift) {}

  /// `first` is the k-mer, until that has been looked up.
  [[nodiscard]] Interval rows() const {
    return {rows_ & low_bits(kCoordinateBits), rows_ >> kCoordinateBits};
  }
  void set_rows(Interval rows) { rows_ = rows.first | rows.count << kCoordinateBits; }

  [[nodiscard]] ReadId read() const { return state_ & low_bits(kReadIdBits); }
  [[nodiscard]] Strand strand() const { return static_cast<Strand>(state_ >> kStrandShift & 1); }
  [[nodiscard]] uint8_t seed() const { return state_ >> kSeedShift & (kMaxSeeds - 1); }

  /// The steps at which samples have been noted. If negative, the steps to go until that is worthwhile.
  [[nodiscard]] int noted() const {
    return static_cast<int>(state_ >> kNotedShift & low_bits(5)) - kNotedBias;
  }
  void add_to_noted(int steps) { state_ += static_cast<uint64_t>(steps) << kNotedShift; }

  [[nodiscard]] Base next_base() const { return state_ >> kBasesShift & 3; }
  [[nodiscard]] bool has_bases() const { return state_ >> kBasesShift > 1; }
  [[nodiscard]] uint8_t bases_left() const { return std::bit_width(state_ >> kBasesShift) / 2; }
  void drop_base() { state_ = (state_ & low_bits(kBasesShift)) | state_ >> (kBasesShift + 2) << kBasesShift; }

 private:
  static constexpr unsigned kStrandShift = kReadIdBits;
  static constexpr unsigned kSeedShift = kStrandShift + 1;
  static constexpr unsigned kNotedShift = kSeedShift + std::countr_zero(kMaxSeeds);
  static constexpr unsigned kBasesShift = kNotedShift + 5;
  static constexpr int kNotedBias = 16;
  static_assert(kBasesShift + 2 * kCarriedBases + 1 == 64);

  uint64_t rows_;
  uint64_t state_;
};

class SeedSearch {
 public:
  SeedSearch(Engine& engine, const Index& index, uint32_t most_occurrences, ByRead<SeedMatch>& matches)
      : forward_(index.forward()),
        kmer_length_(index.shape().kmer_length),
        rare_length_(SeedLengths(index.shape()).rare()),
        sampling_step_(static_cast<int>(forward_.sampling_step())),
        most_occurrences_(most_occurrences),
        matches_(matches),
        lookups_(engine, index.file(IndexFile::kKmers)),
        steps_(engine, forward_.bwt_file()) {
    if (index.reference().alt_contigs() > 0) alt_copies_.emplace(engine, index, matches);
  }

  void add(ThreadId thread, const ReadSet& reads, ReadId read, const SeedLayout& layout) {
    const uint32_t carried = layout.length - std::min(layout.length, kmer_length_);
    // Suffixes that are not yet rare would bring in many chance occurrences.
    const int wait =
        std::clamp<int>(std::max<int>(carried + 1 - sampling_step_, rare_length_ - kmer_length_), 0, carried);
    // In a tail of poly-G or a microsatellite, overlapping seeds repeat themselves and would outvote the
    // rest.
    std::array<std::array<uint64_t, 4>, 2> recent{};
    const auto repeats_a_seed = [&](uint32_t seed, Strand strand, uint64_t word) {
      if (layout.first_end == 0) return false;
      const auto [one, two, three, four] = recent[strand];
      const bool seen = one == ~word || two == ~word || three == ~word || four == ~word;
      recent[strand][seed % recent[strand].size()] = ~word;
      return seen;
    };
    for (uint32_t seed = 0; seed < layout.count; ++seed) {
      const uint32_t offset = layout.end(seed) - layout.length;
      for (const Strand strand : kStrands) {
        if (layout.skips(offset, strand)) continue;
        if (layout.length < kmer_length_) {
          const SeedTask task(0, read, strand, seed, 0, 1);
          report_rows(thread, task, task.rows(), sampling_step_);
        } else if (const std::optional<uint64_t> word = reads.word(read, strand, offset, layout.length)) {
          if (repeats_a_seed(seed, strand, *word)) continue;
          const uint64_t kmer = *word & low_bits(2 * kmer_length_);
          lookups_.add(
              thread, kmer * sizeof(KmerEntry),
              {kmer, read, strand, seed, -wait, *word >> 2 * kmer_length_ | uint64_t{1} << 2 * carried});
        }
      }
    }
  }

  /// How many more tasks fit the pool, which leaves some to the matches.
  [[nodiscard]] uint64_t room(const ChunkPool& pool) const {
    const uint64_t most = pool.limit_bytes() / 8 * 7 / sizeof(SeedTask);
    return most - std::min(most, steps_.size());
  }
  void make_room(uint64_t tasks) { steps_.make_room(tasks); }

  void run(Laps laps) {
    lookups_.run(
        [](const SeedTask& task) {
          return ends_of({task.rows().first * sizeof(KmerEntry), sizeof(KmerEntry)});
        },
        [&](ThreadId thread, SeedTask task, FileView& kmers) {
          const KmerEntry entry = kmers.element<KmerEntry>(task.rows().first);
          if (entry.count == KmerEntry::kSaturated)
            return report_rows(thread, task, task.rows(), sampling_step_);
          go_on(thread, task, {entry.first, entry.count});
        });
    steps_.run([](const SeedTask& task) { return FmIndex::needs(task.rows()); },
               [&](ThreadId thread, const SeedTask& task, FileView& bwt) { step(thread, task, bwt); },
               [](const SeedTask&) {}, laps);
    if (laps == Laps::kUntilEmpty && alt_copies_) alt_copies_->run();
  }

 private:
  [[nodiscard]] bool notes_samples(SeedTask task) const {
    const uint64_t count = task.rows().count;
    return task.noted() > 0 || (count <= most_occurrences_ && (count == 1 || task.noted() == 0));
  }

  void step(ThreadId thread, SeedTask task, FileView& bwt) {
    Interval rows;
    if (notes_samples(task)) {
      const FmIndex::Extension extension = forward_.extend(bwt, task.rows(), task.next_base());
      if (extension.samples.count > 0) report(thread, task, SeedMatch::Kind::kSamples, extension.samples, 0);
      const int noted = std::max(task.noted(), 0) + 1;
      if (noted == sampling_step_ || extension.samples.count == task.rows().count) return;
      task.add_to_noted(noted - task.noted());
      rows = extension.rows;
    } else {
      rows = forward_.rows_before(bwt, task.rows(), task.next_base());
      task.add_to_noted(task.noted() < 0 ? 1 : 0);
    }
    task.drop_base();
    go_on(thread, task, rows);
  }

  void go_on(ThreadId thread, SeedTask task, Interval rows) {
    if (rows.count == 0) return;
    task.set_rows(rows);
    if (!task.has_bases()) [[unlikely]] {
      // The whole seed has matched. If one more look does not finish the job, the rows have to walk.
      const int steps_missing = sampling_step_ - std::max(task.noted(), 0);
      if (steps_missing > 1 || !notes_samples(task)) return report_rows(thread, task, rows, steps_missing);
    }
    steps_.add(thread, FmIndex::offset_of(rows.first), task);
  }

  void report_rows(ThreadId thread, SeedTask task, Interval rows, int walk_steps) {
    report(thread, task, SeedMatch::Kind::kRows, rows, walk_steps);
  }

  void report(ThreadId thread, SeedTask task, SeedMatch::Kind kind, Interval interval, int walk_steps) {
    const SeedMatch match{
        interval.first, interval.count, task.read(),       task.strand(),
        kind,           task.seed(),    task.bases_left(), static_cast<uint8_t>(walk_steps)};
    matches_.add(thread, match);
    if (alt_copies_) alt_copies_->add(thread, match, task.rows().count);
  }

  const FmIndex& forward_;
  const uint32_t kmer_length_;
  const uint32_t rare_length_;
  const int sampling_step_;
  const uint32_t most_occurrences_;
  ByRead<SeedMatch>& matches_;
  Sweep<SeedTask> lookups_;
  Sweep<SeedTask> steps_;
  std::optional<AltCopyCounter> alt_copies_;
};

}  // namespace

SweepNeeds needs_to_find_seeds(bool with_alts) {
  return together({sweep_of(IndexFile::kKmers), sweep_of(IndexFile::kForwardBwt, 4),
                   with_alts ? AltCopyCounter::kNeeds : SweepNeeds{}});
}

void find_seeds(Engine& engine, const Index& index, const ReadSet& reads,
                const std::function<SeedLayout(ReadId)>& layout_of, uint32_t most_occurrences,
                ByRead<SeedMatch>& matches) {
  SeedSearch search(engine, index, most_occurrences, matches);
  std::vector<uint64_t> tasks(reads.blocks());
  engine.workers().for_each(reads.blocks(), [&](ThreadId, size_t block) {
    const auto [begin, end] = reads.block(block);
    for (ReadId read = begin; read < end; ++read) tasks[block] += layout_of(read).count * kStrands.size();
  });

  // Seeds that do not fit the pool come in as others die, a wave for each lap. A few more are only spilled.
  uint64_t tasks_left = std::reduce(tasks.begin(), tasks.end());
  for (size_t first = 0, last = 0; first < reads.blocks(); first = last) {
    const uint64_t room = search.room(engine.pool());
    const uint64_t most = tasks_left <= room + room / 2 ? tasks_left : room;
    uint64_t wave = tasks[last++];
    while (last < reads.blocks() && wave + tasks[last] <= most) wave += tasks[last++];
    tasks_left -= wave;
    search.make_room(wave);
    engine.workers().for_each(last - first, [&](ThreadId thread, size_t number) {
      const auto [begin, end] = reads.block(first + number);
      run_for_this_cpu([&, begin = begin, end = end] {
        for (ReadId read = begin; read < end; ++read) search.add(thread, reads, read, layout_of(read));
      });
    });
    search.run(last < reads.blocks() ? Laps::kOne : Laps::kUntilEmpty);
  }
}

}  // namespace shrew
