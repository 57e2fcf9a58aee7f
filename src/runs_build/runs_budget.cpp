#include "runs_build/runs_budget.hpp"

#include "core/error.hpp"
#include "input/fasta_reader.hpp"
#include "runs/fmd_writer.hpp"
#include "runs_build/sample_walk.hpp"
#include "runs_build/symbol_stream.hpp"

namespace shrew {
namespace {

constexpr uint64_t kLeastBlockBytes = 8 * kMiB;
/// Huge pages round the arrays of a block up.
constexpr uint64_t kRoundingBytes = 4 * kMiB;
/// No run takes over four bits a row, and a full block of the .fmd has some 380 bits of runs.
constexpr uint64_t kLeastRowsInFmdBlock = 90;

}  // namespace

RunsStep::RunsStep(const MemoryPlan& plan) : engine(plan.engine), bytes(plan.read_bytes - kRoundingBytes) {}

RunsBudget::RunsBudget(Planner planner, Resources resources, std::string job)
    : planner_(std::move(planner)), resources_(std::move(resources)), job_(std::move(job)) {}

JobNeeds RunsBudget::needs_for(uint64_t least_bytes) const {
  JobNeeds needs;
  needs.job = job_;
  needs.swept = {IndexFile::kForwardBwt};
  needs.fixed_bytes = FastaReader::kMemoryBytes + SequenceListWriter::kMemoryBytes +
                      SymbolStream::kMemoryBytes + FmdWriter::kMemoryBytes;
  needs.least_read_bytes = least_bytes + kRoundingBytes;
  needs.read_percent = 92;
  needs.sets = {.by_window = 2};
  needs.shares_batches = true;
  return needs;
}

uint64_t RunsBudget::most_block_bytes(uint64_t rows) {
  return rows / kLeastRowsInFmdBlock * FmdHeader::kBlockBytes;
}

/// Plans for the way of fetching that takes the most memory.
bool RunsBudget::is_enough(uint64_t memory, uint64_t block_bytes, uint64_t strings) const {
  const uint64_t file_bytes = round_up(block_bytes, kPageBytes) + kPageBytes;
  IndexFootprint footprint{{}, RunBwt::most_directory_bytes(file_bytes, memory)};
  footprint[IndexFile::kForwardBwt] = file_bytes;
  Resources resources = resources_;
  resources.memory = memory;
  resources.threads = 1;
  if (resources.io == IoMode::kAuto) resources.io = resources.drop_cache ? IoMode::kRead : IoMode::kMmap;
  try {
    (void)planner_(footprint, needs_for(std::max(kLeastBlockBytes, least_sampling_bytes(strings))),
                   resources);
  } catch (const Error&) {
    return false;
  }
  return true;
}

void RunsBudget::require_enough(uint64_t block_bytes, uint64_t strings) const {
  if (is_enough(resources_.memory, block_bytes, strings)) return;
  // The directory grows with the budget, so the answer has to be searched for.
  uint64_t too_little = round_down(resources_.memory, kMiB);
  for (uint64_t step = kMiB << 30; step >= kMiB; step /= 2)
    if (!is_enough(too_little + step, block_bytes, strings)) too_little += step;
  require_memory(resources_, too_little + kMiB, job_);
}

std::unique_ptr<RunsStep> RunsBudget::open_for_adding(const std::filesystem::path& path,
                                                      RunBwt::Origin origin) const {
  return open(path, origin, kLeastBlockBytes);
}

std::unique_ptr<RunsStep> RunsBudget::open_for_sampling(const std::filesystem::path& path,
                                                        RunBwt::Origin origin) const {
  return open(path, origin, least_sampling_bytes(FmdHeader::read(path).strings()));
}

std::unique_ptr<RunsStep> RunsBudget::open(const std::filesystem::path& path, RunBwt::Origin origin,
                                           uint64_t least_bytes) const {
  const JobNeeds needs = needs_for(least_bytes);
  const auto plan_for = [&](const IndexFootprint& footprint) {
    MemoryPlan plan = planner_(footprint, needs, resources_);
    plan.read_bytes = std::max(plan.read_bytes, needs.least_read_bytes);
    return plan;
  };
  if (path.empty()) return std::make_unique<RunsStep>(plan_for({path, 0}));

  const FmdHeader header = FmdHeader::read_any_strands(path);
  const unsigned shift = RunBwt::directory_shift(header, resources_.memory, false);
  IndexFootprint footprint{path, RunBwt::directory_bytes(header, shift)};
  footprint[IndexFile::kForwardBwt] = round_up(RunBwt::swept_bytes(header), kPageBytes);
  const MemoryPlan plan = plan_for(footprint);
  auto step = std::make_unique<RunsStep>(plan);
  step->bwt.emplace(path, header, shift, plan.fetch,
                    plan.resident_bytes[static_cast<size_t>(IndexFile::kForwardBwt)], step->engine.workers(),
                    origin);
  return step;
}

}  // namespace shrew
