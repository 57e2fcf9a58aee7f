// Backward search of exact seeds, which notes SA samples over its last steps and so needs no walk. Invariant:
// a seed's matches together cover every occurrence of it.

#include "search/seed_search.hpp"

#include <atomic>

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

/// Calls `visit(seed, strand, word)` for each seed of a read that is worth a search.
template <class Visit>
void for_each_seed(const ReadSet& reads, ReadId read, const SeedLayout& layout, Visit visit) {
  // In a tail of poly-G or a microsatellite, overlapping seeds repeat themselves and would outvote the rest.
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
      const std::optional<uint64_t> word = reads.word(read, strand, offset, layout.length);
      if (word && !repeats_a_seed(seed, strand, *word)) visit(seed, strand, *word);
    }
  }
}

/// Seeds fall into this many families by the first four bases of their k-mers.
constexpr uint32_t kFamilies = 256;
/// From the first up to the second.
using Families = std::pair<uint32_t, uint32_t>;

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

  [[nodiscard]] uint32_t family_of(uint64_t word) const {
    return (word & low_bits(2 * kmer_length_)) * kFamilies >> 2 * kmer_length_;
  }

  void add(ThreadId thread, const ReadSet& reads, ReadId read, const SeedLayout& layout, Families families) {
    if (layout.length < kmer_length_) {
      if (families.first == 0) add_too_short(thread, read, layout);
      return;
    }
    const uint32_t carried = layout.length - kmer_length_;
    // Suffixes that are not yet rare would bring in many chance occurrences.
    const int wait =
        std::clamp<int>(std::max<int>(carried + 1 - sampling_step_, rare_length_ - kmer_length_), 0, carried);
    for_each_seed(reads, read, layout, [&](uint32_t seed, Strand strand, uint64_t word) {
      if (family_of(word) - families.first >= families.second - families.first) return;
      const uint64_t kmer = word & low_bits(2 * kmer_length_);
      lookups_.add(thread, kmer * sizeof(KmerEntry),
                   {kmer, read, strand, seed, -wait, word >> 2 * kmer_length_ | uint64_t{1} << 2 * carried});
    });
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
  /// They count as too frequent.
  void add_too_short(ThreadId thread, ReadId read, const SeedLayout& layout) {
    for (uint32_t seed = 0; seed < layout.count; ++seed) {
      for (const Strand strand : kStrands) {
        const SeedTask task(0, read, strand, seed, 0, 1);
        if (!layout.skips(layout.end(seed) - layout.length, strand))
          report_rows(thread, task, task.rows(), sampling_step_);
      }
    }
  }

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

/// Seeds that do not fit the pool come in as others die, a wave for each lap.
class Waves {
 public:
  Waves(Engine& engine, const ReadSet& reads, const std::function<SeedLayout(ReadId)>& layout_of,
        SeedSearch& search)
      : engine_(engine), reads_(reads), layout_of_(layout_of), search_(search) {}

  /// A wave of reads needs a lap of the whole BWT. A wave of families stays within its own share of the BWT
  /// at each step. That is less to fetch if there are many waves, and the seeds are short. But each
  /// such wave has to go through all reads.
  void run(bool comes_from_disk) {
    constexpr uint64_t kLeastWavesOfFamilies = 6;
    std::vector<uint64_t> tasks(reads_.blocks());
    std::atomic<bool> has_short_seeds = false;
    for_each_read({0, reads_.blocks()}, [&](ThreadId, ReadId read) {
      const SeedLayout layout = layout_of_(read);
      tasks[read / kBlockReads] += layout.count * kStrands.size();
      if (layout.first_end != 0 && !has_short_seeds) has_short_seeds = true;
    });
    if (!comes_from_disk || !has_short_seeds ||
        std::reduce(tasks.begin(), tasks.end()) < kLeastWavesOfFamilies * search_.room(engine_.pool()))
      return in_waves(tasks, [&](size_t first, size_t last) { add({first, last}, {0, kFamilies}); });
    in_waves(tasks_by_family(), [&](uint32_t first, uint32_t last) {
      add({0, reads_.blocks()}, {first, last});
    });
  }

 private:
  using Blocks = std::pair<size_t, size_t>;

  template <class Visit>
  void for_each_read(Blocks blocks, Visit visit) {
    engine_.workers().for_each(blocks.second - blocks.first, [&](ThreadId thread, size_t number) {
      const ReadSet::Range block = reads_.block(blocks.first + number);
      run_for_this_cpu([&] {
        for (ReadId read = block.begin; read < block.end; ++read) visit(thread, read);
      });
    });
  }

  [[nodiscard]] std::vector<uint64_t> tasks_by_family() {
    std::vector<std::array<uint64_t, kFamilies>> counts(engine_.threads());
    for_each_read({0, reads_.blocks()}, [&](ThreadId thread, ReadId read) {
      for_each_seed(reads_, read, layout_of_(read),
                    [&](uint32_t, Strand, uint64_t word) { ++counts[thread][search_.family_of(word)]; });
    });
    std::vector<uint64_t> tasks(kFamilies);
    for (const auto& own : counts) std::ranges::transform(tasks, own, tasks.begin(), std::plus{});
    return tasks;
  }

  void add(Blocks blocks, Families families) {
    for_each_read(blocks, [&](ThreadId thread, ReadId read) {
      search_.add(thread, reads_, read, layout_of_(read), families);
    });
  }

  /// `add_lots(first, last)` adds the seeds of some lots, each of which has so many `tasks`.
  template <class AddLots>
  void in_waves(const std::vector<uint64_t>& tasks, AddLots add_lots) {
    uint64_t tasks_left = std::reduce(tasks.begin(), tasks.end());
    for (size_t first = 0, last = 0; first < tasks.size(); first = last) {
      const uint64_t room = search_.room(engine_.pool());
      const uint64_t most =
          tasks_left <= room + room / 2 ? tasks_left : room;  // A few more are only spilled.
      uint64_t wave = tasks[last++];
      while (last < tasks.size() && wave + tasks[last] <= most) wave += tasks[last++];
      tasks_left -= wave;
      search_.make_room(wave);
      add_lots(first, last);
      search_.run(last < tasks.size() ? Laps::kOne : Laps::kUntilEmpty);
    }
  }

  Engine& engine_;
  const ReadSet& reads_;
  const std::function<SeedLayout(ReadId)>& layout_of_;
  SeedSearch& search_;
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
  const PagedFile& bwt = index.forward().bwt_file();
  Waves(engine, reads, layout_of, search).run(!bwt.all_resident() && bwt.mode().caching == Caching::kBypass);
}

}  // namespace shrew
