// Even in a repeat, most reads have syncmers that hold a variant of their own copy, or an error. Invariant: a
// Proof is strengthened only by syncmers that do not overlap, and whose places were all located.

#include "seed/rare_syncmers.hpp"

#include "seed/syncmer_choice.hpp"

namespace shrew {
namespace {

constexpr uint32_t kMostSyncmers = 128;

/// Chooses syncmers that do not overlap and have the fewest places together, by dynamic programming.
class RarestChoice {
 public:
  static constexpr uint32_t kUnusable = UINT32_MAX / 2;

  explicit RarestChoice(uint32_t seed_length) : seed_length_(seed_length) {}

  void clear() { count_ = 0; }
  /// By rising offset.
  void add(uint32_t offset, uint32_t places) {
    uint32_t free = count_ > 0 ? options_[count_ - 1].free : 0;
    while (free < count_ && options_[free].offset + seed_length_ <= offset) ++free;
    options_[count_++] = {offset, places, free};
  }

  /// Takes `wanted`, or else as many as `most_places` allow. Returns their numbers in the order of adding.
  [[nodiscard]] std::span<const uint32_t> choose(uint32_t wanted, uint64_t most_places) {
    uint32_t taken = 0;
    for (; taken < wanted; ++taken) {
      Costs& costs = least_[taken + 1];
      costs[0] = kUnusable;
      for (uint32_t i = 0; i < count_; ++i)
        costs[i + 1] = std::min(costs[i], least_[taken][options_[i].free] + options_[i].places);
      if (costs[count_] > most_places) break;
    }
    for (uint32_t left = taken, end = count_; left > 0; --left) {
      while (least_[left][end] == least_[left][end - 1]) --end;
      chosen_[left - 1] = end - 1;
      end = options_[end - 1].free;
    }
    return std::span(chosen_).first(taken);
  }

 private:
  struct Option {
    uint32_t offset;
    uint32_t places;
    uint32_t free;  ///< So many of the first options end before it begins.
  };
  using Costs = std::array<uint32_t, kMostSyncmers + 1>;

  const uint32_t seed_length_;
  uint32_t count_ = 0;
  std::array<Option, kMostSyncmers> options_{};
  /// `least_[j][i]` is the fewest places of `j` syncmers among the first `i`.
  std::array<Costs, kMaxSegments + 1> least_{};
  std::array<uint32_t, kMaxSegments> chosen_{};
};

class RareSyncmers {
 public:
  RareSyncmers(const BatchJob& job, Effort effort, std::span<const SecondRound> plans,
               std::span<SeedReport> reports)
      : job_(job),
        reads_(job.reads),
        shape_(job.index.shape().seeds),
        effort_(effort),
        plans_(plans),
        reports_(reports) {}

  Loci run() {
    ReadId first_due = 0;
    while (first_due < plans_.size() && !is_due(first_due)) ++first_due;
    if (first_due == plans_.size()) return nullptr;
    job_.stopwatch.start(Stage::kSegments);
    Loci loci = std::make_unique<ByRead<ReadLocus>>(job_.engine, reads_);
    TableSearch search(job_.engine, job_.index, *loci);
    job_.engine.workers().for_each(reads_.blocks(), [&](ThreadId thread, size_t block) {
      SyncmerFinder finder(shape_);
      for (ReadId read = reads_.block(block).begin; read < reads_.block(block).end; ++read) {
        const std::span<const Syncmer> syncmers = syncmers_of(read, finder);
        search.add(thread, syncmers, [&](uint32_t number) {
          return TableSeed::unnumbered(read, syncmers[number], room_of(read));
        });
      }
    });
    ByRead<FrequentSeed> counts(job_.engine, reads_);
    search.look_up(0, counts);

    job_.stopwatch.start(Stage::kLocate);
    ChunkQueues::make_room_for_stage(job_.engine.pool());
    job_.engine.workers().for_each(reads_.blocks(), [&](ThreadId thread, size_t block) {
      ByRead<FrequentSeed>::Block own(counts, block);
      SyncmerFinder finder(shape_);
      const auto choice = std::make_unique<RarestChoice>(shape_.length);
      for (ReadId read = reads_.block(block).begin; read < reads_.block(block).end; ++read)
        if (is_due(read))
          follow_rarest(thread, read, syncmers_of(read, finder), own.next(read), *choice, search);
    });
    search.finish();
    return loci;
  }

 private:
  /// The first round has taken as many syncmers as fit side by side.
  [[nodiscard]] bool is_due(ReadId read) const {
    return std::min<int>(plans_[read].rare_segments, reports_[read].seeds) > reports_[read].proof.broken;
  }
  [[nodiscard]] uint32_t room_of(ReadId read) const { return reads_.length(read) - shape_.length; }
  [[nodiscard]] std::span<const Syncmer> syncmers_of(ReadId read, SyncmerFinder& finder) const {
    if (!is_due(read)) return {};
    return spaced_out(finder.find(reads_, read), divide_up(reads_.length(read), kMostSyncmers));
  }

  /// `occurring` are those of `syncmers` that have any place.
  void follow_rarest(ThreadId thread, ReadId read, std::span<const Syncmer> syncmers,
                     std::span<const FrequentSeed> occurring, RarestChoice& choice,
                     TableSearch& search) const {
    std::array<const FrequentSeed*, kMostSyncmers> seeds{};
    choice.clear();
    for (size_t i = 0, next = 0; i < syncmers.size(); ++i) {
      if (next < occurring.size() && occurring[next].seed.offset == syncmers[i].offset)
        seeds[i] = &occurring[next++];
      const FrequentSeed* const seed = seeds[i];
      const bool is_usable = seed == nullptr || (seed->is_stored() && seed->alt_copies <= kRareAltLoci / 2);
      choice.add(syncmers[i].offset, !is_usable        ? RarestChoice::kUnusable
                                     : seed != nullptr ? seed->other_places()
                                                       : 0);
    }
    const SecondRound& plan = plans_[read];
    const std::span<const uint32_t> chosen =
        choice.choose(plan.rare_segments, kRareSyncmerPlaces * effort_.units /
                                              (plan.beyond_proof ? kEffortDivisorBeyondProof : 1));
    SeedReport& report = reports_[read];
    const auto count = static_cast<int>(chosen.size());
    if (count <= report.proof.broken) return;
    for (const uint32_t number : chosen)
      if (seeds[number] != nullptr) search.follow(thread, *seeds[number]);
    report.proof.strengthen(Proof::of_segments(count, count));
    report.has_rare_seeds = true;
  }

  const BatchJob& job_;
  const ReadSet& reads_;
  const SeedShape& shape_;
  const Effort effort_;
  const std::span<const SecondRound> plans_;
  const std::span<SeedReport> reports_;
};

}  // namespace

Loci find_rare_syncmers(const BatchJob& job, Effort effort, std::span<const SecondRound> plans,
                        std::span<SeedReport> reports) {
  return RareSyncmers(job, effort, plans, reports).run();
}

}  // namespace shrew
