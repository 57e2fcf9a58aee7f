// The sweep: windows are visited in file order, and the next few are fetched while the threads drain one.
// Invariant: every task is stepped once, and no result depends on which thread or lap did so.

#include "sweep/engine.hpp"

#include <algorithm>
#include <bit>
#include <deque>
#include <optional>

namespace shrew {
namespace {

/// Fetching one page on its own takes as long as fetching this many in sequence.
constexpr uint64_t kPagesPerSeek = 6;
/// Above this many tasks for each page, a window is fetched whole without a look at where they fall.
constexpr uint64_t kMostTasksPerPage = 4;

void sort_unique(std::vector<uint64_t>& pages) {
  std::ranges::sort(pages);
  pages.erase(std::unique(pages.begin(), pages.end()), pages.end());
}

}  // namespace

class Engine::WindowLoop {
 public:
  WindowLoop(Engine& engine, const PagedFile& file, ChunkQueues& queues, const TaskKind& kind, Laps laps)
      : engine_(engine), file_(file), queues_(queues), kind_(kind), laps_(laps), planned_(queues.queues()) {
    for (ThreadId thread = 0; thread < engine.threads(); ++thread) views_.emplace_back(file);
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
      drain(visits_.front());
      visits_.pop_front();
    }
  }

 private:
  /// One list for each thread.
  using Tasks = std::vector<ChunkList>;

  struct Visit {
    std::optional<size_t> window;  ///< Fetched whole, so it also serves the tasks that arrive meanwhile.
    std::vector<Tasks> taken;      ///< Tasks that left their queues when their pages were listed.
    Fetcher* fetcher = nullptr;    ///< None for a resident window.
  };

  [[nodiscard]] Extent extent_of(size_t window) const {
    const uint64_t offset = window * engine_.options_.window_bytes;
    return {offset, std::min(engine_.options_.window_bytes, file_.padded_bytes() - offset)};
  }

  /// Starts to fetch what the next tasks in file order need. False if no task is waiting.
  bool plan_visit() {
    const uint64_t window_pages = engine_.options_.window_bytes / kPageBytes;
    Visit visit;
    std::vector<uint64_t> pages;
    uint64_t taken_tasks = 0;
    for (size_t seen = 0; seen < planned_.size(); ++seen, ++next_window_) {
      if (next_window_ == planned_.size()) {
        if (laps_ == Laps::kOne) break;
        next_window_ = 0;
      }
      const uint64_t waiting = planned_[next_window_] ? 0 : queues_.size(next_window_);
      if (waiting == 0) continue;
      const Extent extent = extent_of(next_window_);
      const bool resident = file_.all_resident() || extent.offset + extent.bytes <= file_.resident_bytes();
      if (!resident && waiting <= kMostTasksPerPage * window_pages) {
        const std::vector<uint64_t> touched = pages_touched(next_window_);
        if (touched.size() * kPagesPerSeek <= extent.bytes / kPageBytes) {
          if (pages.size() + touched.size() > window_pages / 2 || visit.taken.size() == kMostTakenWindows ||
              taken_tasks > kMostTasksPerPage * window_pages)
            break;
          pages.insert(pages.end(), touched.begin(), touched.end());
          visit.taken.push_back(take(next_window_));
          taken_tasks += waiting;
          continue;
        }
      }
      if (!pages.empty()) break;
      visit.window = next_window_;
      planned_[next_window_] = true;
      if (!resident) (visit.fetcher = &idle_fetcher())->start_window(file_, extent);
      ++next_window_;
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

  [[nodiscard]] std::vector<uint64_t> pages_touched(size_t window) const {
    std::vector<uint64_t> pages;
    queues_.peek(window, [&](std::span<const std::byte> chunk) { kind_.list_pages(chunk, pages); });
    sort_unique(pages);
    return pages;
  }

  [[nodiscard]] Tasks take(size_t window) {
    Tasks tasks;
    for (ThreadId thread = 0; thread < engine_.threads(); ++thread)
      tasks.push_back(queues_.take(thread, window));
    return tasks;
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
      const ChunkList::Visitor step = [&](std::span<const std::byte> chunk) {
        kind_.step(thread, chunk, view);
      };
      for (Tasks& tasks : visit.taken) tasks[thread].consume(step);
      if (!visit.window) return;
      for (ChunkList tasks; !(tasks = queues_.take(thread, *visit.window)).empty();) tasks.consume(step);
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
  ChunkQueues& queues_;
  const TaskKind& kind_;
  const Laps laps_;
  std::vector<ThreadView> views_;
  std::vector<bool> planned_;
  std::deque<Visit> visits_;
  size_t next_window_ = 0;
};

Engine::Engine(const EngineOptions& options)
    : options_(options),
      workers_(options.threads),
      pool_(options.queue_bytes, options.reserve_bytes, options.scratch_dir, options.scratch_caching) {}

unsigned Engine::window_shift(const PagedFile& file) const {
  return file.all_resident() ? 63 : std::countr_zero(options_.window_bytes);
}

void Engine::sweep(const PagedFile& file, ChunkQueues& queues, const TaskKind& kind, Laps laps) {
  WindowLoop(*this, file, queues, kind, laps).run();
}

}  // namespace shrew
