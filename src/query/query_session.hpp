#pragma once

#include <fmt/format.h>

#include "batch/memory_plan.hpp"
#include "core/observer.hpp"
#include "os/pending_file.hpp"
#include "query/occurrences.hpp"
#include "query/query_batch.hpp"
#include "runs/run_index.hpp"

namespace shrew {

struct QueryFiles {
  std::filesystem::path index;
  std::filesystem::path queries;
  std::filesystem::path output = "-";
};

struct QueryReport {
  uint64_t queries = 0;
  uint64_t bases = 0;
  uint64_t lines = 0;
  uint64_t batches = 0;
  unsigned threads = 0;
  bool resident = false;
  uint64_t index_bytes_read = 0;
};

/// The index, the queries and the output of count, smem, sw or hapdiv, within one budget.
class QuerySession {
 public:
  enum class Positions : uint8_t { kUnused, kWanted, kNeeded };
  struct Needs {
    uint64_t fixed_bytes = 0;
    uint64_t thread_bytes = 0;
    uint64_t work_percent = 0;  ///< Of the memory that grows with the budget, what the job wants for itself.
    QueryBatch::Cost cost;
    Positions positions = Positions::kUnused;
  };

  /// What all four commands are given.
  struct Context {
    QueryFiles files;
    Resources resources;
    Observer& observer;
    Planner planner = plan_for_footprint;
  };

  QuerySession(const Context& context, const Needs& needs);

  [[nodiscard]] const Contigs& contigs() const { return plain_ ? plain_->contigs() : runs_->contigs(); }
  [[nodiscard]] Engine& engine() { return *engine_; }
  [[nodiscard]] uint64_t work_bytes() const { return work_bytes_; }
  [[nodiscard]] const std::string& input_name() const { return reader_.name(); }

  /// Calls `work(index, stretches)` with each batch. It returns what QueryBatch::refill should keep. Then
  /// publishes the output.
  template <class Work>
  QueryReport run(Work work) {
    return run_batches([&](std::span<const Stretch> stretches) -> size_t {
      return plain_ ? work(*plain_, stretches) : work(*runs_, stretches);
    });
  }

  template <class... Args>
  void print(fmt::format_string<Args...> format, Args&&... args) {
    fmt::format_to(fmt::appender(text_), format, std::forward<Args>(args)...);
    if (text_.size() >= PendingFile::kBufferBytes) flush();
  }
  /// Prints the contig, the strand and the start within the contig.
  void print_site(Site site, char separator);
  void end_line();

 private:
  [[nodiscard]] MemoryPlan open_plain(const Context& context, JobNeeds job);
  [[nodiscard]] MemoryPlan open_runs(const Context& context, JobNeeds job, Positions positions);
  QueryReport run_batches(const std::function<size_t(std::span<const Stretch>)>& work);
  void flush();

  Observer& observer_;
  QueryReader reader_;
  PendingFile output_;
  fmt::memory_buffer text_;
  uint64_t work_bytes_ = 0;
  std::optional<QueryBatch> batch_;
  std::unique_ptr<Index> plain_;  ///< One of these two is open.
  std::unique_ptr<RunIndex> runs_;
  std::unique_ptr<Engine> engine_;
  QueryReport report_;
};

}  // namespace shrew
