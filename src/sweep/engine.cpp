// The sweep: windows are visited in a fixed order, and the next few are fetched while the threads drain one.
// Invariant: every task is stepped once, and no result depends on which thread or lap did so.

#include "sweep/engine.hpp"

#include <algorithm>
#include <bit>
#include <deque>
#include <optional>
#include <stdexcept>

namespace shrew {
namespace {

/// Fetching one page on its own takes as long as fetching this many in sequence.
constexpr uint64_t kPagesPerSeek = 4;
/// Above this many tasks for each page, a window is fetched whole without a look at where they fall.
constexpr uint64_t kMostTasksPerPage = 32;
/// The same if the look would have to read some of them from scratch.
constexpr uint64_t kMostSpilledTasksPerPage = 4;
/// One part in so many of the pool is kept free for the tasks that a window gives rise to.
constexpr uint64_t kSpareShare = 32;

void sort_unique(std::vector<uint64_t>& pages) {
  std::ranges::sort(pages);
  pages.erase(std::unique(pages.begin(), pages.end()), pages.end());
}

}  // namespace

class Engine::WindowLoop {
 public:
  WindowLoop(Engine& engine, TaskSet& leader, Laps laps)
      : engine_(engine),
        file_(leader.file),
        sets_{&leader},
        laps_(laps),
        order_(file_.window_order(uint64_t{1} << engine.window_shift(file_))),
        planned_(leader.queues.queues()) {
    for (TaskSet* rider : engine.riders_)
      if (&rider->file == &file_ && rider != &leader && !file_.all_resident()) sets_.push_back(rider);
    for (ThreadId thread = 0; thread < engine.threads(); ++thread) views_.emplace_back(file_);
  }
  WindowLoop(const WindowLoop&) = delete;
  WindowLoop& operator=(const WindowLoop&) = delete;
  ~WindowLoop() {
    for (const Visit& visit : visits_)
      if (visit.fetcher != nullptr) visit.fetcher->release();
  }

  void run() {
    while (true) {
      while (visits_.size() < engine_.options_.fetchers && plan_visit()) {
      }
      if (visits_.empty()) return;
      sets_[0]->queues.make_room(engine_.pool_.limit_bytes() / kSpareShare);
      drain(visits_.front());
      visits_.pop_front();
    }
  }

 private:
  struct Tasks {
    const TaskKind* kind;
    std::vector<ChunkList> lists;  ///< One for each thread.
  };

  struct Visit {
    std::optional<size_t> window;  ///< Fetched whole, so it also serves the tasks that arrive meanwhile.
    std::vector<Tasks> taken;      ///< Tasks that left their queues when their pages were listed.
    Fetcher* fetcher = nullptr;    ///< None for a resident window.
  };

  [[nodiscard]] Extent extent_of(size_t window) const {
    const uint64_t offset = window * engine_.options_.window_bytes;
    return {offset, std::min(engine_.options_.window_bytes, file_.padded_bytes() - offset)};
  }

  [[nodiscard]] uint64_t waiting_for(size_t window) const {
    uint64_t tasks = 0;
    for (const TaskSet* set : sets_) tasks += set->queues.size(window);
    return tasks;
  }

  [[nodiscard]] bool leader_waits() {
    for (size_t seen = 0; seen < planned_.size(); ++seen, ++leader_window_)
      if (sets_[0]->queues.size(leader_window_ % planned_.size()) > 0) return true;
    return false;
  }

  /// Starts to fetch what the next tasks of the lap need. False if none of the leader's is waiting.
  bool plan_visit() {
    if (sets_.size() > 1 && !leader_waits()) return false;
    const uint64_t window_pages = engine_.options_.window_bytes / kPageBytes;
    Visit visit;
    std::vector<uint64_t> pages;
    uint64_t taken_tasks = 0;
    for (size_t seen = 0; seen < planned_.size(); ++seen, ++next_place_) {
      if (next_place_ == order_.size()) {
        if (laps_ == Laps::kOne) break;
        next_place_ = 0;
      }
      const size_t window = order_[next_place_];
      const uint64_t waiting = planned_[window] ? 0 : waiting_for(window);
      if (waiting == 0) continue;
      const Extent extent = extent_of(window);
      const bool resident = file_.all_resident() || extent.offset + extent.bytes <= file_.resident_bytes();
      if (const std::vector<uint64_t> touched =
              resident ? std::vector<uint64_t>() : few_pages_touched(window);
          !touched.empty()) {
        if (pages.size() + touched.size() > window_pages / 2 || visit.taken.size() >= kMostTakenWindows ||
            taken_tasks > kMostSpilledTasksPerPage * window_pages)
          break;
        pages.insert(pages.end(), touched.begin(), touched.end());
        take(window, visit.taken);
        taken_tasks += waiting;
        continue;
      }
      if (!pages.empty()) break;
      visit.window = window;
      planned_[window] = true;
      if (!resident) (visit.fetcher = &idle_fetcher())->start_window(file_, extent);
      ++next_place_;
      break;
    }
    if (!pages.empty()) {
      sort_unique(pages);
      (visit.fetcher = &idle_fetcher())->start_pages(file_, std::move(pages));
    } else if (!visit.window) {
      return false;
    }
    visits_.push_back(std::move(visit));
    return true;
  }

  /// Empty if the whole window is quicker to fetch.
  [[nodiscard]] std::vector<uint64_t> few_pages_touched(size_t window) const {
    const Extent extent = extent_of(window);
    const uint64_t window_pages = engine_.options_.window_bytes / kPageBytes;
    const bool has_spilled =
        std::ranges::any_of(sets_, [&](const TaskSet* set) { return set->queues.has_spilled(window); });
    if (waiting_for(window) > (has_spilled ? kMostSpilledTasksPerPage : kMostTasksPerPage) * window_pages)
      return {};

    const uint64_t most_pages = extent.bytes / kPageBytes / kPagesPerSeek;
    std::vector<bool> is_listed(window_pages);
    std::vector<uint64_t> pages;
    std::vector<uint64_t> of_chunk;
    for (TaskSet* set : sets_) {
      set->queues.peek(window, [&](std::span<const std::byte> chunk) {
        if (pages.size() > most_pages) return;
        of_chunk.clear();
        set->kind.list_pages(chunk, of_chunk);
        for (const uint64_t page : of_chunk) {
          const uint64_t number = page - extent.offset / kPageBytes;
          if (number < window_pages && is_listed[number]) continue;
          if (number < window_pages) is_listed[number] = true;
          pages.push_back(page);
        }
        if (pages.size() > most_pages) sort_unique(pages);  // Those of other windows may repeat.
      });
    }
    if (pages.size() > most_pages) pages.clear();
    return pages;
  }

  void take(size_t window, std::vector<Tasks>& taken) {
    for (TaskSet* set : sets_) {
      if (set->queues.size(window) == 0) continue;
      Tasks& tasks = taken.emplace_back(Tasks{&set->kind, {}});
      for (ThreadId thread = 0; thread < engine_.threads(); ++thread)
        tasks.lists.push_back(set->queues.take(thread, window));
    }
  }

  [[nodiscard]] Fetcher& idle_fetcher() {
    for (const std::unique_ptr<Fetcher>& fetcher : engine_.fetchers_)
      if (std::ranges::count(visits_, fetcher.get(), &Visit::fetcher) == 0) return *fetcher;
    return *engine_.fetchers_.emplace_back(std::make_unique<Fetcher>(engine_.options_.window_bytes));
  }

  void drain(Visit& visit) {
    const FetchedPages fetched =
        visit.fetcher != nullptr ? visit.fetcher->wait() : FetchedPages{file_.resident(), 0, {}};
    engine_.workers_.run([&](ThreadId thread) {
      FileView& view = views_[thread].view;
      view.show(fetched);
      const TaskKind* kind = nullptr;
      const ChunkList::Visitor step = [&](std::span<const std::byte> chunk) {
        kind->step(thread, chunk, view);
      };
      for (Tasks& tasks : visit.taken) {
        kind = tasks.kind;
        tasks.lists[thread].consume(step);
      }
      if (!visit.window) return;
      for (TaskSet* set : sets_) {
        kind = &set->kind;
        for (ChunkList tasks; !(tasks = set->queues.take(thread, *visit.window)).empty();)
          tasks.consume(step);
      }
    });
    if (visit.window) planned_[*visit.window] = false;
    if (visit.fetcher != nullptr) visit.fetcher->release();
  }

  struct alignas(64) ThreadView {
    explicit ThreadView(const PagedFile& file) : view(file) {}
    FileView view;
  };

  Engine& engine_;
  const PagedFile& file_;
  std::vector<TaskSet*> sets_;  ///< The leader, and then the riders.
  const Laps laps_;
  const std::span<const uint32_t> order_;
  std::vector<ThreadView> views_;
  std::vector<bool> planned_;
  std::deque<Visit> visits_;
  size_t next_place_ = 0;     ///< In `order_`.
  size_t leader_window_ = 0;  ///< Where a task of the leader was last seen.
};

Engine::Claim::Claim(Engine& engine, const PagedFile* swept)
    : count_(swept != nullptr ? engine.sweeps_ : engine.sets_by_read_) {
  if (const std::optional<Allowance>& allowance = engine.allowance_) {
    const auto& [files, sets] = *allowance;
    if (swept != nullptr && std::ranges::count(files, swept) == 0)
      throw std::logic_error("a file is swept that the plan of memory does not know of");
    if (count_ >= (swept != nullptr ? sets.by_window + sets.riders : sets.by_read))
      throw std::logic_error("more sets of queues are in use than the plan of memory allows for");
  }
  ++count_;
}

Engine::Engine(const EngineOptions& options)
    : options_(options),
      workers_(options.threads),
      pool_(options.queue_bytes, options.reserve_bytes, options.cushion_bytes, options.scratch_dir,
            options.scratch_caching) {}

unsigned Engine::window_shift(const PagedFile& file) const {
  return file.all_resident() ? 63 : std::countr_zero(options_.window_bytes);
}

void Engine::sweep(TaskSet& tasks, Laps laps) {
  ChunkQueues::make_room_for_stage(pool_);
  WindowLoop(*this, tasks, laps).run();
}

}  // namespace shrew
