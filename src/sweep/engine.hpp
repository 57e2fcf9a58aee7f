#pragma once

#include <functional>
#include <memory>
#include <optional>
#include <vector>

#include "os/workers.hpp"
#include "sweep/chunk_queues.hpp"
#include "sweep/fetcher.hpp"
#include "sweep/queue_sets.hpp"

namespace shrew {

struct EngineOptions {
  unsigned threads = 1;
  uint64_t window_bytes = 4 * kMiB;  ///< A power of two, and at least a page.
  unsigned fetchers = 4;  ///< Windows in memory at once: one being drained, the others on their way.
  uint64_t queue_bytes = 16 * kMiB;   ///< Queues spill beyond this.
  uint64_t cushion_bytes = 8 * kMiB;  ///< For the open chunks of the sets that are being filled.
  uint64_t reserve_bytes = 4 * kMiB;  ///< ChunkQueues::kLeastBytes for each thread of each live set.
  std::filesystem::path scratch_dir;
  Caching scratch_caching = Caching::kCached;
};

/// How long a sweep goes on. One lap leaves the tasks that land in a window it has passed.
enum class Laps { kUntilEmpty, kOne };

/// What one batch of searches runs on: its threads, the memory of its queues, and the sweep.
///
/// A sweep visits a file's windows in PagedFile::window_order, round and round, until their queues are empty.
/// While the threads drain one window, the next few are being fetched. A window with few tasks gets only the
/// pages they touch. A resident file is the case of one window that is always there.
class Engine {
 public:
  /// What the sweep needs to know of one kind of task. sweep/sweep.hpp makes these from typed code.
  struct TaskKind {
    /// Adds the numbers of the pages that a chunk's tasks touch.
    std::function<void(std::span<const std::byte> chunk, std::vector<uint64_t>& pages)> list_pages;
    /// Steps a chunk's tasks, which may add more.
    std::function<void(ThreadId, std::span<const std::byte> chunk, FileView&)> step;
  };

  /// A set of tasks that has one queue for each window of its file.
  struct TaskSet {
    const PagedFile& file;
    ChunkQueues& queues;
    TaskKind kind;
  };

  /// What a plan of memory has allowed for.
  struct Allowance {
    std::vector<const PagedFile*> files;
    QueueSets sets;
  };

  /// Counts a set of queues for as long as it exists. Throws a logic_error if it goes beyond the Allowance.
  /// That does not depend on what the queues get to hold, so any test shows a wrong declaration.
  class Claim {
   public:
    /// `swept` is null for a set that is by read.
    Claim(Engine& engine, const PagedFile* swept);
    Claim(const Claim&) = delete;
    Claim& operator=(const Claim&) = delete;
    ~Claim() { --count_; }

   private:
    uint32_t& count_;
  };

  explicit Engine(const EngineOptions& options);

  /// Without one, any sweep is allowed.
  void set_allowance(Allowance allowance) { allowance_ = std::move(allowance); }

  /// A scattered set of pages serves about this many queues at most. Their tasks leave the queues early, so
  /// each fetcher may hold that many part-filled chunks of each thread.
  static constexpr size_t kMostTakenWindows = 16;

  [[nodiscard]] const EngineOptions& options() const { return options_; }
  [[nodiscard]] const Workers& workers() const { return workers_; }
  [[nodiscard]] unsigned threads() const { return workers_.threads(); }
  [[nodiscard]] ChunkPool& pool() { return pool_; }

  /// A task is filed under its offset shifted right by this.
  [[nodiscard]] unsigned window_shift(const PagedFile& file) const;
  /// Goes on as long as `tasks` need it to, whatever is left of the riders.
  void sweep(TaskSet& tasks, Laps laps);
  /// A rider's tasks are stepped in every sweep of their file, which then fetches for both at once.
  void add_rider(TaskSet& rider) { riders_.push_back(&rider); }
  void remove_rider(TaskSet& rider) { std::erase(riders_, &rider); }

 private:
  class WindowLoop;

  const EngineOptions options_;
  Workers workers_;
  ChunkPool pool_;
  std::vector<std::unique_ptr<Fetcher>> fetchers_;
  std::vector<TaskSet*> riders_;
  std::optional<Allowance> allowance_;
  uint32_t sweeps_ = 0;
  uint32_t sets_by_read_ = 0;
};

}  // namespace shrew
