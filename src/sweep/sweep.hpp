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
        file_(file),
        shift_(engine.window_shift(file)),
        last_window_((std::max<uint64_t>(file.padded_bytes(), 1) - 1) >> shift_),
        queues_(engine.pool(), engine.threads(), last_window_ + 1, sizeof(Task), Reuse::kOften) {}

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
  /// fetching: the view serves any byte.
  template <class Needs, class Step>
  void run(Needs needs, Step step) {
    run(needs, step, [](const Task&) {});
  }

  /// The same, and `prepare(task)` may prefetch whatever else the step will read.
  template <class Needs, class Step, class Prepare>
  void run(Needs needs, Step step, Prepare prepare, Laps laps = Laps::kUntilEmpty) {
    const auto list_pages = [&](std::span<const std::byte> chunk, std::vector<uint64_t>& pages) {
      const uint64_t last_page = file_.padded_bytes() / kPageBytes - 1;
      for (const Task& task : records_in<Task>(chunk)) {
        const auto [first, last] = needs(task);
        pages.push_back(std::min(first / kPageBytes, last_page));
        if (last / kPageBytes != first / kPageBytes) pages.push_back(std::min(last / kPageBytes, last_page));
      }
    };
    const auto step_chunk = [&](ThreadId thread, std::span<const std::byte> chunk, FileView& view) {
      run_for_this_cpu([&] {
        const std::span<const Task> tasks = records_in<Task>(chunk);
        const auto look_ahead = [&](const Task& task) {
          const auto [first, last] = needs(task);
          view.prefetch(first);
          view.prefetch(last);
          prepare(task);
        };
        // Prefetches go out in bursts, a group ahead. One at a time between steps, each would hold up the CPU
        // for its own walk of the page tables. In a burst those walks overlap.
        size_t fetched = 0;
        for (size_t done = 0; done < tasks.size();) {
          for (; fetched < std::min(done + 2 * kGroup, tasks.size()); ++fetched) look_ahead(tasks[fetched]);
          for (const size_t end = std::min(done + kGroup, tasks.size()); done < end; ++done)
            step(thread, tasks[done], view);
        }
      });
    };
    engine_.sweep(file_, queues_, {list_pages, step_chunk}, laps);
  }

 private:
  static constexpr size_t kGroup = 48;

  Engine& engine_;
  const PagedFile& file_;
  const unsigned shift_;
  const uint64_t last_window_;
  ChunkQueues queues_;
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
