#include "query/sw_runner.hpp"

#include <list>
#include <mutex>
#include <numeric>

#include "index/index.hpp"
#include "query/trie_aligner.hpp"
#include "runs/run_index.hpp"

namespace shrew {
namespace {

/// Enough for their rank queries to overlap, and few enough for them to stay in the cache.
constexpr size_t kResidentAlignments = 8;

/// What most alignments need at most.
uint64_t usual_bytes(uint64_t length, const SwOptions& options) {
  const uint64_t band = std::min<uint64_t>(options.band, 1000);
  return 64 * kKiB + band * 2 * kKiB + length * (QueryGraph::kBytesPerBase + 300 + 12 * band);
}

}  // namespace

/// One attempt at some queries, each within an allowance. Those that exceed it are left for a more generous
/// pass.
template <QueryIndex AnyIndex>
class SwRunner::Pass {
 public:
  Pass(const SwRunner& runner, const AnyIndex& index, std::span<const Bases> queries,
       std::vector<size_t> numbers, uint64_t generosity, unsigned threads, const Report& report)
      : runner_(runner),
        index_(index),
        queries_(queries),
        numbers_(std::move(numbers)),
        generosity_(generosity),
        threads_(threads),
        // Vectors grow by doubling, and for a moment hold both copies.
        thread_bytes_(runner.memory_ / 3 * 2 / threads),
        resident_(has_resident_bwts(index)),
        report_(report) {}

  /// Returns the queries that are left.
  std::vector<size_t> run() {
    if (!resident_) {
      run_on(runner_.engine_, threads_);
    } else {
      // A resident index gives the threads nothing to share, so they need not wait for each other.
      runner_.engine_.workers().for_each(threads_, [&](ThreadId, size_t) {
        EngineOptions options = runner_.engine_.options();
        options.threads = 1;
        options.queue_bytes = options.reserve_bytes = kCursorBytes / 2;
        options.cushion_bytes = 0;
        Engine own(options);
        run_on(own, 1);
      });
    }
    std::ranges::sort(left_);
    return left_;
  }

 private:
  struct Alignment {
    size_t query;
    uint64_t allowance;
    TrieAligner aligner;
  };
  struct ThreadWork {
    std::list<Alignment> active;
    uint64_t allowed = 0;
    std::optional<size_t> waiting;  ///< A query that has been taken, but has no room yet.
  };
  struct Task {
    Interval rows;
    std::array<Interval, kBaseCount>* extensions;
  };

  void run_on(Engine& engine, unsigned threads) {
    std::array<Sweep<Task>, 2> sweeps{{{engine, index_.in(Direction::kForward).bwt_file()},
                                       {engine, index_.in(Direction::kReverse).bwt_file()}}};
    std::vector<ThreadWork> work(threads);
    while (true) {
      engine.workers().for_each(threads,
                                [&](ThreadId, size_t thread) { advance(thread, work[thread], sweeps); });
      if (sweeps[0].empty() && sweeps[1].empty()) return;
      for (const Direction direction : {Direction::kForward, Direction::kReverse})
        sweeps[static_cast<size_t>(direction)].run(
            [&](const Task& task) { return index_.in(direction).needs(task.rows); },
            [&](ThreadId, const Task& task, FileView& bwt) {
              *task.extensions = index_.in(direction).extend_by_each(bwt, task.rows);
            });
    }
  }

  /// Takes every alignment of a thread as far as it can go, and starts others while there is room.
  void advance(ThreadId thread, ThreadWork& work, std::array<Sweep<Task>, 2>& sweeps) {
    for (auto alignment = work.active.begin();
         alignment != work.active.end() || start_next(work, alignment);) {
      const TrieAligner::Status status = alignment->aligner.advance();
      if (status == TrieAligner::Status::kWaiting) {
        ReferenceTrie& trie = (alignment++)->aligner.trie();
        for (ReferenceTrie::Request& request : trie.requests())
          for (const Strand strand : kStrands)
            if (const Interval rows = trie[request.node].rows[strand]; rows.count > 0)
              sweeps[strand].add(thread, index_.in(static_cast<Direction>(strand)).offset_of(rows.first),
                                 {rows, &request.extensions[strand]});
        continue;
      }
      status == TrieAligner::Status::kDone ? report_(alignment->query, alignment->aligner.hits())
                                           : leave(alignment->query);
      work.allowed -= alignment->allowance;
      alignment = work.active.erase(alignment);
    }
  }

  bool start_next(ThreadWork& work, typename std::list<Alignment>::iterator& started) {
    while (!work.waiting) {
      const size_t next = next_++;
      if (next >= numbers_.size()) return false;
      if (queries_[numbers_[next]].size() * QueryGraph::kBytesPerBase < thread_bytes_) {
        work.waiting = numbers_[next];
      } else {
        leave(numbers_[next]);
      }
    }
    const Bases query = queries_[*work.waiting];
    const uint64_t allowance = std::clamp(generosity_ * usual_bytes(query.size(), runner_.options_),
                                          resident_ ? thread_bytes_ / kResidentAlignments : 0, thread_bytes_);
    if (work.allowed + allowance > thread_bytes_) return false;
    work.allowed += allowance;
    started = work.active.insert(
        work.active.end(),
        {*std::exchange(work.waiting, {}), allowance,
         TrieAligner(query, runner_.options_, Occurrences::of_empty_string(index_).rows(), allowance)});
    return true;
  }

  void leave(size_t query) {
    const std::scoped_lock lock(mutex_);
    left_.push_back(query);
  }

  const SwRunner& runner_;
  const AnyIndex& index_;
  const std::span<const Bases> queries_;
  const std::vector<size_t> numbers_;
  const uint64_t generosity_;
  const unsigned threads_;
  const uint64_t thread_bytes_;
  const bool resident_;
  const Report& report_;
  std::atomic<size_t> next_ = 0;
  std::mutex mutex_;
  std::vector<size_t> left_;
};

template <QueryIndex AnyIndex>
std::optional<size_t> SwRunner::run(const AnyIndex& index, std::span<const Bases> queries,
                                    const Report& report) const {
  std::vector<size_t> left(queries.size());
  std::iota(left.begin(), left.end(), 0);
  const std::array<std::pair<uint64_t, unsigned>, 3> passes = {
      {{1, engine_.threads()}, {8, engine_.threads()}, {memory_ / kKiB, 1}}};
  for (const auto& [generosity, threads] : passes)
    if (!left.empty())
      left = Pass<AnyIndex>(*this, index, queries, std::move(left), generosity, threads, report).run();
  return left.empty() ? std::nullopt : std::optional(left.front());
}

template std::optional<size_t> SwRunner::run(const Index&, std::span<const Bases>, const Report&) const;
template std::optional<size_t> SwRunner::run(const RunIndex&, std::span<const Bases>, const Report&) const;

}  // namespace shrew
