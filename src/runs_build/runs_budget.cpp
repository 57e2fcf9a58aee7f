#include "runs_build/runs_budget.hpp"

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

/// Left to choose, it plans for reading, to which a step can fall back.
bool RunsBudget::is_enough(uint64_t memory, uint64_t block_bytes, uint64_t strings) const {
  const uint64_t file_bytes = round_up(block_bytes, kPageBytes) + kPageBytes;
  IndexFootprint footprint{{}, RunBwt::most_directory_bytes(file_bytes, memory)};
  footprint[IndexFile::kForwardBwt] = file_bytes;
  Resources resources = resources_;
  resources.memory = memory;
  resources.threads = 1;
  if (resources.io == IoMode::kAuto) resources.io = IoMode::kRead;
  try {
    (void)planner_(footprint, needs_for(std::max(kLeastBlockBytes, least_sampling_bytes(strings))),
                   resources);
  } catch (const Error&) {
    return false;
  }
  return true;
}

uint64_t RunsBudget::least_for(uint64_t block_bytes, uint64_t strings) const {
  if (is_enough(resources_.memory, block_bytes, strings)) return resources_.memory;
  // The directory grows with the budget, so the answer has to be searched for.
  uint64_t too_little = round_down(resources_.memory, kMiB);
  for (uint64_t step = kMiB << 30; step >= kMiB; step /= 2)
    if (!is_enough(too_little + step, block_bytes, strings)) too_little += step;
  return too_little + kMiB;
}

void RunsBudget::expect(uint64_t least_bytes, uint64_t most_bytes, uint64_t strings, Observer& observer) {
  sure_memory_ = least_for(most_bytes, strings);
  if (sure_memory_ == resources_.memory) return;
  if (!is_enough(resources_.memory, least_bytes, strings)) require_memory(resources_, sure_memory_, job_);
  observer.warning(
      fmt::format("the memory budget will do only if the input compresses well; --memory {} is sure to do",
                  format_size(sure_memory_)));
}

MemoryPlan RunsBudget::plan_or_fall_back(const IndexFootprint& footprint, const JobNeeds& needs) const {
  for (Resources resources = resources_;; resources.io = IoMode::kRead) {
    try {
      return planner_(footprint, needs, resources);
    } catch (const Error&) {
      if (resources.io == IoMode::kAuto) continue;  // Mapping takes larger windows than reading.
      require_memory(resources_, sure_memory_, job_);
      throw;
    }
  }
}

MemoryPlan RunsBudget::plan(const IndexFootprint& footprint, const JobNeeds& needs) const {
  try {
    MemoryPlan chosen = plan_or_fall_back(footprint, needs);
    chosen.read_bytes = std::max(chosen.read_bytes, needs.least_read_bytes);
    return chosen;
  } catch (const Error& error) {
    throw Refusal(error);
  }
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
  if (path.empty()) return std::make_unique<RunsStep>(plan({path, 0}, needs));

  const FmdHeader header = FmdHeader::read_any_strands(path);
  const unsigned shift = RunBwt::directory_shift(header, resources_.memory, false);
  IndexFootprint footprint{path, RunBwt::directory_bytes(header, shift)};
  footprint[IndexFile::kForwardBwt] = round_up(RunBwt::swept_bytes(header), kPageBytes);
  const MemoryPlan chosen = plan(footprint, needs);
  auto step = std::make_unique<RunsStep>(chosen);
  step->bwt.emplace(path, header, shift, chosen.fetch,
                    chosen.resident_bytes[static_cast<size_t>(IndexFile::kForwardBwt)],
                    step->engine.workers(), origin);
  return step;
}

}  // namespace shrew
