#include <mutex>

#include "api/settings.hpp"
#include "job/map_files.hpp"
#include "output/alignment_writer.hpp"

namespace shrew {
namespace {

class JobObserver final : public Observer {
 public:
  explicit JobObserver(const MapJob& job) : job_(job) {}

  void progress(std::string_view stage, double fraction) override {
    const std::scoped_lock lock(mutex_);
    if (job_.on_progress) job_.on_progress(stage, fraction);
  }
  void note(std::string_view message) override {
    const std::scoped_lock lock(mutex_);
    if (job_.on_message) job_.on_message(message);
  }
  void warning(std::string_view message) override { note(message); }

 private:
  const MapJob& job_;
  std::mutex mutex_;
};

}  // namespace

MapSummary map_files(const MapJob& job, const Budget& budget) {
  if (job.output.empty()) throw Error("the job names no output");
  require_known_format(job.output);
  MapRequest request;
  request.reference = job.index;
  request.input.reads = job.reads;
  request.input.mates = job.mates;
  request.input.interleaved = job.interleaved;
  request.output = job.output;
  request.header.sorted = job.sort;
  request.header.read_group = job.read_group;
  request.resume = job.resume;
  request.leftover_prefix = job.unmapped_prefix;
  if (!job.unmapped_prefix.empty()) request.leftovers = Leftovers::kBothUnmapped;
  request.mode = mode_for(job.insert_size);

  JobObserver observer(job);
  const MapReport report = map_files(request, resources_of(budget), observer);
  observer.progress("done", 1);
  return {report.counts.reads, report.counts.mapped, report.counts.proper, report.resumed_reads};
}

}  // namespace shrew
