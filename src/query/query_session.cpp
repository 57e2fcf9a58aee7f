#include "query/query_session.hpp"

#include "genome/find_index.hpp"
#include "index/index_kind.hpp"

namespace shrew {
namespace {

/// With the index resident, a larger batch would only fall out of the cache.
constexpr uint64_t kResidentBytesPerThread = 2 * kMiB;
/// A step in a run-length index takes three times as many lines of it.
constexpr uint64_t kResidentBytesOfRuns = 512 * kKiB;
/// A query takes a step for every base, where a read to be mapped takes one for every few.
constexpr uint64_t kQueryEffort = 4;

/// The smallest budget has room for a query of this length, whatever the options.
constexpr uint64_t kAlwaysFittingBases = 500;

}  // namespace

QuerySession::QuerySession(const Context& context, const Needs& needs)
    : observer_(context.observer),
      reader_(context.files.queries, context.observer),
      output_(checked_output(context.files.output, std::array{context.files.index, context.files.queries})) {
  JobNeeds job;
  job.job = "query this index";
  job.fixed_bytes = needs.fixed_bytes + QueryReader::kMemoryBytes + 1 * kMiB;
  job.thread_bytes = needs.thread_bytes;
  job.least_read_bytes =
      std::max(4 * kMiB, needs.cost(kAlwaysFittingBases) * 100 / (100 - needs.work_percent));
  job.read_percent = 85;
  job.least_bytes_per_read = sizeof(Stretch) + needs.cost(0);
  job.sets.by_read = needs.work_percent > 0 ? 0 : 1;
  job.shares_batches = true;
  const MemoryPlan plan =
      is_run_index(context.files.index) ? open_runs(context, job, needs.positions) : open_plain(context, job);
  engine_ = std::make_unique<Engine>(plan.engine);
  work_bytes_ = plan.read_bytes / 100 * needs.work_percent;
  batch_.emplace(reader_, plan.read_bytes - work_bytes_, needs.cost);
  report_.threads = plan.threads();
  report_.resident = plain_ ? has_resident_bwts(*plain_) : has_resident_bwts(*runs_);
}

MemoryPlan QuerySession::open_plain(const Context& context, JobNeeds job) {
  Resources for_build = context.resources;
  if (for_build.memory > kProcessBytes)  // A refusal should quote a hopeless budget as it was given.
    for_build.memory -= QueryReader::kMemoryBytes + PendingFile::kBufferBytes;
  const std::filesystem::path directory = find_or_build_index(context.files.index, for_build, observer_);
  const Manifest manifest = Manifest::read(directory);
  Resources resources = context.resources;
  if (resources.scratch_dir.empty())
    resources.scratch_dir = default_scratch_dir(context.files.output, directory);
  job.swept = {IndexFile::kForwardBwt, IndexFile::kReverseBwt, IndexFile::kForwardSa, IndexFile::kText};
  job.small_input = is_small_input(context.files.queries, kQueryEffort, manifest.file_bytes());
  MemoryPlan plan = context.planner(Index::footprint(directory, manifest), job, resources);
  plain_ = open_index(directory, manifest, plan.fetch, resources);
  check_against_fasta(directory, *plain_, directory != context.files.index, observer_);
  plan.keep_resident(*plain_);
  return plan;
}

MemoryPlan QuerySession::open_runs(const Context& context, JobNeeds job, Positions positions) {
  const std::filesystem::path& path = context.files.index;
  refuse_to_overwrite(std::array{context.files.output}, std::array{samples_path(path), names_path(path)});
  Resources resources = context.resources;
  if (resources.scratch_dir.empty()) resources.scratch_dir = default_scratch_dir(context.files.output, path);
  job.swept = {IndexFile::kForwardBwt, IndexFile::kForwardSa};
  job.small_input = is_small_input(context.files.queries, kQueryEffort, File::open(path).size());
  const RunFiles files(
      path, positions == Positions::kUnused ? RunFiles::Wanted::kBwt : RunFiles::Wanted::kPositions,
      resources.memory, job.small_input);
  MemoryPlan plan = context.planner(files.footprint(), job, resources);
  if (resources.drop_cache) files.drop_from_cache();
  runs_ = std::make_unique<RunIndex>(files, plan.fetch, plan.resident_bytes, Workers(plan.threads()));
  if (positions == Positions::kNeeded) {
    (void)runs_->samples();
    (void)runs_->contigs();
  } else if (positions == Positions::kWanted && !runs_->has_positions()) {
    observer_.warning(fmt::format("hits have no positions, since {} or {} is missing",
                                  samples_path(path).string(), names_path(path).string()));
  }
  return plan;
}

QueryReport QuerySession::run_batches(const std::function<size_t(std::span<const Stretch>)>& work) {
  const uint64_t wanted_bytes =
      report_.resident ? report_.threads * (plain_ ? kResidentBytesPerThread : kResidentBytesOfRuns) : kGiB;
  for (size_t keep_from = 0; batch_->refill(wanted_bytes, keep_from); ++report_.batches) {
    keep_from = work(batch_->stretches());
    observer_.progress("searching", reader_.fraction_read());
  }
  flush();
  output_.publish();
  report_.queries = batch_->queries_read();
  report_.bases = batch_->bases_read();
  report_.index_bytes_read = plain_ ? plain_->bytes_fetched() : runs_->bytes_fetched();
  if (report_.queries == 0) observer_.warning(fmt::format("{} holds no queries", reader_.name()));
  return report_;
}

void QuerySession::print_site(Site site, char separator) {
  const Contigs& reference = contigs();
  const ContigId contig = reference.contig_at(site.position);
  print("{1}{0}{2}{0}{3}", separator, reference.name(contig), "+-"[site.strand],
        site.position - reference.begin(contig));
}

void QuerySession::end_line() {
  text_.push_back('\n');
  ++report_.lines;
}

void QuerySession::flush() {
  output_.write({text_.data(), text_.size()});
  text_.clear();
}

}  // namespace shrew
