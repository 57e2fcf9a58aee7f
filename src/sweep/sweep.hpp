#pragma once

#include <algorithm>
#include <cstring>

#include "core/cpu.hpp"
#include "sweep/engine.hpp"

namespace shrew {

/// Tasks that wait for their part of one file.
template <class Task>
class Sweep {
 public:
  Sweep(Engine& engine, const PagedFile& file)
      : engine_(engine),
        claim_(engine, &file),
        shift_(engine.window_shift(file)),
        last_window_((std::max<uint64_t>(file.padded_bytes(), 1) - 1) >> shift_),
        queues_(engine.pool(), engine.threads(), last_window_ + 1, sizeof(Task), Reuse::kOften),
        tasks_{file, queues_, {}} {}
  Sweep(const Sweep&) = delete;
  Sweep& operator=(const Sweep&) = delete;
  ~Sweep() { engine_.remove_rider(tasks_); }

  /// Files `task` under the window that holds byte `offset`.
  void add(ThreadId thread, uint64_t offset, const Task& task) {
    // An offset past the end can only come from a damaged index, which the view will report.
    const uint64_t window = std::min(offset >> shift_, last_window_);
    std::memcpy(queues_.append<sizeof(Task)>(thread, window), &task, sizeof(Task));
  }

  [[nodiscard]] uint64_t size() const {
    uint64_t tasks = 0;
    for (uint64_t window = 0; window <= last_window_; ++window) tasks += queues_.size(window);
    return tasks;
  }
  [[nodiscard]] bool empty() const { return size() == 0; }
  /// Has the other sets of the pool spill until there is room for so many more tasks.
  void make_room(uint64_t tasks) { queues_.make_room(tasks * sizeof(Task)); }

  /// Calls `step(thread, task, view)` for every task, in no particular order, until none is left. A step may
  /// add tasks. `needs(task)` gives the first and the last byte that the step will read. It only steers
  /// fetching: the view serves any byte. If those bytes tell where the step will read next, `needs` may have
  /// a member `follow(task, view)` to prefetch that. It is called once they have had time to arrive.
  template <class Needs, class Step>
  void run(Needs needs, Step step) {
    run(needs, step, [](const Task&) {});
  }

  /// The same, and `prepare(task)` may prefetch whatever else the step will read.
  template <class Needs, class Step, class Prepare>
  void run(Needs needs, Step step, Prepare prepare, Laps laps = Laps::kUntilEmpty) {
    define(needs, step, prepare);
    engine_.sweep(tasks_, laps);
  }

  /// Has the tasks take their steps during other sweeps of the same file, which costs no fetch of their own.
  /// The three functions must stay valid until finish().
  template <class Needs, class Step, class Prepare>
  void ride(Needs needs, Step step, Prepare prepare) {
    define(needs, step, prepare);
    engine_.add_rider(tasks_);
  }
  /// Runs what is left after a ride.
  void finish() {
    engine_.remove_rider(tasks_);
    engine_.sweep(tasks_, Laps::kUntilEmpty);
  }

 private:
  static constexpr size_t kGroup = 8;
  static constexpr size_t kAhead = 32;

  template <class Needs, class Step, class Prepare>
  void define(Needs needs, Step step, Prepare prepare) {
    const uint64_t last_page = tasks_.file.padded_bytes() / kPageBytes - 1;
    tasks_.kind.list_pages = [=](std::span<const std::byte> chunk, std::vector<uint64_t>& pages) {
      for (const Task& task : records_in<Task>(chunk)) {
        const auto [first, last] = needs(task);
        pages.push_back(std::min(first / kPageBytes, last_page));
        if (last / kPageBytes != first / kPageBytes) pages.push_back(std::min(last / kPageBytes, last_page));
      }
    };
    tasks_.kind.step = [=](ThreadId thread, std::span<const std::byte> chunk, FileView& view) {
      run_for_this_cpu([&] {
        const std::span<const Task> tasks = records_in<Task>(chunk);
        const auto look_ahead = [&](const Task& task) {
          const auto [first, last] = needs(task);
          view.prefetch(first);
          view.prefetch(last);
          prepare(task);
        };
        // Prefetches go out in small bursts. One at a time between steps, each would hold up the CPU for its
        // own walk of the page tables. Of a large burst, some CPUs drop what they have no buffer for.
        size_t fetched = 0;
        [[maybe_unused]] size_t followed = 0;
        for (size_t done = 0; done < tasks.size();) {
          for (; fetched < std::min(done + kAhead, tasks.size()); ++fetched) look_ahead(tasks[fetched]);
          if constexpr (requires { needs.follow(tasks[0], view); })
            for (; followed < std::min(done + kAhead / 2, tasks.size()); ++followed)
              needs.follow(tasks[followed], view);
          for (const size_t end = std::min(done + kGroup, tasks.size()); done < end; ++done)
            step(thread, tasks[done], view);
        }
      });
    };
  }

  Engine& engine_;
  const Engine::Claim claim_;
  const unsigned shift_;
  const uint64_t last_window_;
  ChunkQueues queues_;
  Engine::TaskSet tasks_;
};

/// What `needs` returns.
struct FirstAndLast {
  uint64_t first;
  uint64_t last;
};

[[nodiscard]] inline FirstAndLast ends_of(Extent extent) {
  return {extent.offset, extent.offset + extent.bytes - 1};
}

}  // namespace shrew
