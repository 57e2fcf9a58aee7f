#pragma once

#include "search/seed_search.hpp"

namespace shrew {

/// Counts how many occurrences of a seed lie on ALT contigs, so that limits can apply to the others alone.
class AltCopyCounter {
 public:
  static constexpr SweepNeeds kNeeds =
      together({sweep_of(IndexFile::kForwardBwt), sweep_of(IndexFile::kForwardSa)});

  /// Its notes go to `matches`.
  AltCopyCounter(Engine& engine, const Index& index, ByRead<SeedMatch>& matches);

  /// `match` comes from an interval of so many `rows`.
  void add(ThreadId thread, const SeedMatch& match, uint64_t rows) {
    if (rows > kFewRows && rows <= kMostRows) queue(thread, match);
  }
  void run();

 private:
  /// So few are no threat to a limit.
  static constexpr uint64_t kFewRows = 4;
  /// GRCh38 has about 500 alleles of HLA genes, which share some seeds.
  static constexpr uint64_t kMostRows = 2048;

  struct Task {
    SeedMatch match;
    Interval samples;
  };

  void queue(ThreadId thread, const SeedMatch& match);
  void queue_samples(ThreadId thread, const Task& task);
  void note(ThreadId thread, SeedMatch match, uint64_t samples_elsewhere);

  const FmIndex& index_;
  const Reference& reference_;
  ByRead<SeedMatch>& matches_;
  Sweep<SeedMatch> rows_;
  Sweep<Task> samples_;
};

/// Roughly how many of the places of a read with so many `seeds` lie on ALT contigs, from all its matches.
[[nodiscard]] uint32_t mean_alt_copies(std::span<const SeedMatch> matches, uint32_t seeds);

}  // namespace shrew
