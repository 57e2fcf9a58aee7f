#include "query/verify_index.hpp"

#include "batch/memory_plan.hpp"
#include "index/seed_check.hpp"
#include "index/walk_check.hpp"

namespace shrew {
namespace {

constexpr uint64_t kBufferBytes = 2 * kMiB;

void check_pages(const Index& index, const Workers& workers, Observer& observer) {
  std::vector<MemoryMap> buffers;
  for (ThreadId thread = 0; thread < workers.threads(); ++thread) buffers.emplace_back(kBufferBytes);
  const auto total = static_cast<double>(index.manifest().file_bytes());
  for (size_t which = 0; which < index.shape().file_count(); ++which) {
    const PagedFile& file = index.file(static_cast<IndexFile>(which));
    workers.for_each(divide_up(file.padded_bytes(), kBufferBytes), [&](ThreadId thread, size_t share) {
      const uint64_t offset = share * kBufferBytes;
      file.read(offset, buffers[thread].bytes().first(std::min(kBufferBytes, file.padded_bytes() - offset)));
      observer.progress("checking pages", std::min(1.0, static_cast<double>(index.bytes_fetched()) / total));
    });
  }
}

}  // namespace

void verify_index(const std::filesystem::path& directory, bool deep, const Resources& resources,
                  Observer& observer) {
  const Manifest manifest = Manifest::read_in_any_space(directory);
  Resources own = resources;
  if (own.scratch_dir.empty()) own.scratch_dir = default_scratch_dir({}, directory);
  // Each direction is planned on its own, so that its BWT stays in memory if one fits.
  for (const Direction direction : {Direction::kForward, Direction::kReverse}) {
    JobNeeds needs;
    needs.job = "verify this index";
    needs.swept = {file_of(direction, IndexFile::kForwardBwt)};
    needs.fixed_bytes = std::max(kWalkCheckBytes, seed_check_bytes(manifest.shape.seeds));
    needs.thread_bytes = kBufferBytes;
    needs.shares_batches = true;
    MemoryPlan plan = plan_memory(directory, manifest, needs, own);
    plan.engine.queue_bytes += plan.read_bytes;  // There are no reads.
    const std::unique_ptr<Index> index = open_index(directory, manifest, plan.fetch, own);
    Engine engine(plan.engine);
    if (direction == Direction::kForward) check_pages(*index, engine.workers(), observer);
    if (!deep) return;
    if (direction == Direction::kForward && manifest.shape.has_seeds())
      check_seed_table(*index, [&](double fraction) { observer.progress("checking seeds", fraction); });
    plan.keep_resident(*index);
    check_by_walking(engine, *index, direction, [&](double fraction) {
      observer.progress("walking the index", (static_cast<int>(direction) + fraction) / 2);
    });
  }
}

}  // namespace shrew
