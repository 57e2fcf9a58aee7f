#include "construct/build_index.hpp"

#include <algorithm>
#include <memory>
#include <optional>

#include "blocksort/block_indexer.hpp"
#include "blocksort/block_merge.hpp"
#include "construct/build_plan.hpp"
#include "construct/bwt_writer.hpp"
#include "construct/isa_writer.hpp"
#include "construct/kmer_tables.hpp"
#include "construct/read_references.hpp"
#include "construct/seed_sort.hpp"
#include "construct/workspace.hpp"
#include "core/error.hpp"

namespace shrew {
namespace {

constexpr std::array kDirections = {Direction::kForward, Direction::kReverse};

/// What is left to do for one direction.
struct DirectionWork {
  bool finished = false;
  std::vector<OffsetRange> blocks;   ///< All of them, in the order in which they are merged.
  std::vector<OffsetRange> missing;  ///< Those that have no file yet.
  bool old_block_missing = false;
};

/// Early blocks are mostly ranking and late ones mostly sorting. Taking them from both ends in turn keeps an
/// even mix in progress, which is what the plan's number of sorters assumes.
OffsetRange nth_to_index(std::span<const OffsetRange> blocks, size_t n) {
  return blocks[n % 2 == 0 ? blocks.size() - 1 - n / 2 : n / 2];
}

class Build {
 public:
  Build(const BuildOptions& options, const Resources& resources, Workspace& workspace, Observer& observer)
      : options_(options),
        resources_(resources),
        workspace_(workspace),
        files_(workspace.files()),
        scratch_{resources.scratch_dir.empty() ? workspace.directory() : resources.scratch_dir,
                 files_.caching},
        observer_(observer),
        progress_(observer) {}

  BuildReport run() {
    const uint64_t written_before = File::bytes_written_by_process();
    read();
    const BuildPlan plan = plan_build(manifest().shape, old_rows(), resources_, options_.block_rows);
    workspace_.adopt(describe_input());
    check_space(estimate_disk_need(manifest().shape, plan[Direction::kForward].block_rows));
    const std::array<DirectionWork, 2> work = {find_work(Direction::kForward, plan),
                                               find_work(Direction::kReverse, plan)};
    if (report_.resumed) observer_.note(fmt::format("resuming from {}", workspace_.directory().string()));
    progress_.expect(cost_of(work[0]) + cost_of(work[1]) + kKmerCost * manifest().shape.rows() +
                     (manifest().shape.has_seeds() ? kSeedCost * manifest().shape.positions : 0));

    const Workers workers(plan.threads);
    for (const Direction direction : kDirections)
      build_direction(direction, work[static_cast<size_t>(direction)], plan, workers);
    progress_.begin("counting k-mers");
    write_kmer_tables(reference_.pieces, files_, manifest(), plan.memory, workers, progress_);
    if (manifest().shape.has_seeds()) write_seeds(plan.memory, workers);
    if (options_.publish) {
      progress_.begin("packing");
      options_.publish(files_, manifest());
      workspace_.set_published();
    } else {
      workspace_.publish(manifest());
    }

    report_.manifest = manifest();
    report_.bytes_written = File::bytes_written_by_process() - written_before;
    report_.stages = progress_.finish();
    return report_;
  }

 private:
  Manifest& manifest() { return reference_.manifest; }
  [[nodiscard]] uint64_t old_rows() const { return old_ ? old_->manifest().shape.rows() : 0; }

  void read() {
    const uint64_t memory = plan_reading(resources_);
    progress_.begin("reading");
    uint32_t sa_step = options_.sa_step;
    if (options_.append) {
      old_ = std::make_unique<OldIndex>(IndexFiles{workspace_.index(), files_.caching});
      sa_step = old_->manifest().shape.sa_step;
      if (options_.sa_step != kDefaultSaStep && options_.sa_step != sa_step)
        throw UsageError("{} has --sa-sample {}, which --append cannot change", old_->name(), sa_step);
    }
    workspace_.prepare();
    check_space_to_read();
    reference_ = read_references(old_.get(), options_.references, sa_step, options_.space, files_, scratch_,
                                 memory, progress_);
  }

  /// The real need is known only once the input has been read. If not even that would fit, the sizes of the
  /// files must do for the message.
  void check_space_to_read() const {
    IndexShape guess{.space = options_.space};
    for (const std::filesystem::path& path : options_.references) {
      std::error_code error;
      const uint64_t bytes = std::filesystem::file_size(path, error);
      if (!error) guess.positions += guess.copies() * bytes;
    }
    if (guess.positions / 4 <= disk_space(workspace_.directory()).free_bytes) return;
    guess.base_counts[0] = guess.positions;
    guess.sampled_rows = {guess.positions / options_.sa_step, guess.positions / kReverseSaStep};
    if (guess.lacks_seeds()) guess.seeds = SeedShape::choose(guess.positions, guess.positions, guess.space);
    guess.choose_kmer_lengths();
    check_space(estimate_disk_need(guess, resources_.memory / 8));
  }

  void check_space(DiskNeed need) const {
    if (disk_space(scratch_.directory).device == disk_space(workspace_.directory()).device)
      need.beside_index += need.scratch;
    require_space(workspace_.directory(), need.beside_index, workspace_.disk_bytes());
    require_space(scratch_.directory, need.scratch, 0);
  }

  /// Equal only if the checkpoints of one build are right for the other. The checksums cover every letter.
  std::string describe_input() {
    return fmt::format("shrew {}\nappended to {} rows\n{}", SHREW_VERSION, old_rows(), manifest().to_text());
  }

  /// Finished blocks stay as they are even if the budget has changed, and the rest is cut anew.
  DirectionWork find_work(Direction direction, const BuildPlan& plan) {
    DirectionWork work;
    work.finished = workspace_.restore_direction(direction, manifest());
    std::vector<OffsetRange> finished = workspace_.finished_blocks(direction);
    report_.resumed = report_.resumed || work.finished || !finished.empty();
    if (work.finished) return work;
    if (old_) {
      work.blocks.push_back({0, old_rows()});
      work.old_block_missing = finished.empty() || finished.front().begin != 0;
      if (!work.old_block_missing) finished.erase(finished.begin());
    }
    for (Offset end = manifest().shape.rows();; finished.pop_back()) {
      const Offset begin = finished.empty() ? old_rows() : finished.back().end;
      for (const OffsetRange block :
           cut_blocks(reference_.pieces, {begin, end}, plan[direction].block_rows)) {
        work.blocks.push_back(block);
        work.missing.push_back(block);
      }
      if (finished.empty()) break;
      work.blocks.push_back(finished.back());
      end = finished.back().begin;
    }
    if (work.blocks.size() > kMaxMergedBlocks)
      throw Error("blocks of {} rows are too many", plan[direction].block_rows);
    const uint64_t to_merge = BwtWriter::kMemoryBytes + least_merge_bytes(work.blocks.size(), plan.threads);
    require_memory(resources_, resources_.memory - plan.memory + to_merge, "merge so many blocks");
    return work;
  }

  double cost_of(const DirectionWork& work) {
    const uint64_t rows = manifest().shape.rows();
    double cost = work.finished ? 0 : kMergeCost * rows;
    for (const OffsetRange block : work.missing)
      cost += kSortCost * block.size() + kRankCost * (old_rows() + rows - block.end);
    return cost;
  }

  void build_direction(Direction direction, const DirectionWork& work, const BuildPlan& plan,
                       const Workers& workers) {
    if (work.finished) return;
    progress_.begin(fmt::format("sorting {}", name_of(direction)));
    if (work.old_block_missing)
      workspace_.add_block(direction, work.blocks[0],
                           [&](File file) { old_->write_block(direction, std::move(file)); });
    const uint64_t text_bytes = index_blocks(direction, work.missing, plan[direction], workers);

    progress_.begin(fmt::format("merging {}", name_of(direction)));
    BlockFiles blocks{{}, files_.caching, manifest().shape.rows(), manifest().shape.sampling_step(direction)};
    uint64_t scratch_bytes = text_bytes + reference_.pieces.file.disk_bytes();
    for (const OffsetRange block : work.blocks) {
      blocks.paths.push_back(workspace_.block_path(direction, block));
      scratch_bytes += File::open(blocks.paths.back()).disk_bytes();
    }
    report_.peak_scratch_bytes = std::max(report_.peak_scratch_bytes, scratch_bytes);
    write_bwt(blocks, direction, plan.memory, workers);
    write_isa(direction, files_, manifest(), plan.memory);
    workspace_.finish_direction(direction, manifest());
  }

  void write_bwt(const BlockFiles& blocks, Direction direction, uint64_t memory, const Workers& workers) {
    BwtWriter writer(files_, manifest().shape, direction);
    merge_blocks(blocks, std::bind_front(&BwtWriter::add, &writer), memory - BwtWriter::kMemoryBytes, workers,
                 progress_);
    writer.commit(manifest());
  }

  void write_seeds(uint64_t memory, const Workers& workers) {
    const SeedSort sort(manifest().shape, workspace_.directory(), files_.caching, memory);
    const PagedFile text(files_.directory / name_of(IndexFile::kText), manifest()[IndexFile::kText],
                         {.caching = files_.caching});
    progress_.begin("sorting seeds");
    sort.sort_parts(text, reference_.pieces, workers, progress_);
    progress_.begin("merging seeds");
    sort.merge(files_.create(IndexFile::kSeeds), scratch_, manifest(), progress_);
    report_.peak_scratch_bytes = std::max(report_.peak_scratch_bytes, sort.disk_bytes());
    // Packing needs their room.
    if (options_.publish) sort.remove_checkpoints();
  }

  /// Returns the scratch space that the text took.
  uint64_t index_blocks(Direction direction, std::span<const OffsetRange> blocks, const BlockPlan& plan,
                        const Workers& workers) {
    if (blocks.empty()) return 0;
    const SortText text(files_.open(IndexFile::kText), reference_.pieces, direction, scratch_);
    BlockIndexer indexer(text, old_rows(), manifest().shape.sampling_step(direction), plan, scratch_,
                         progress_);
    workers.for_each(blocks.size(), [&](ThreadId, size_t n) {
      const OffsetRange block = nth_to_index(blocks, n);
      workspace_.add_block(direction, block, [&](File file) { indexer.write_block(block, std::move(file)); });
    });
    report_.blocks += blocks.size();
    return text.disk_bytes();
  }

  const BuildOptions& options_;
  const Resources& resources_;
  Workspace& workspace_;
  const IndexFiles& files_;
  ScratchSpace scratch_;
  Observer& observer_;
  Progress progress_;
  std::unique_ptr<OldIndex> old_;
  PackedReference reference_;
  BuildReport report_;
};

}  // namespace

BuildReport build_index(const BuildOptions& options, const Resources& resources, Observer& observer) {
  if (options.references.empty()) throw UsageError("there is no reference to index");
  if (!std::has_single_bit(options.sa_step) || options.sa_step > kMaxSaStep)
    throw UsageError("--sa-sample must be a power of two up to {}", kMaxSaStep);
  if (options.append && options.space != Space::kBases)
    throw UsageError("--append does not take --color or --meth");
  Workspace workspace(options.index, resources.drop_cache ? Caching::kBypass : Caching::kCached, observer);
  std::error_code ignored;
  if (options.keep_existing && std::filesystem::exists(workspace.index() / kManifestName, ignored)) {
    BuildReport report;
    report.manifest = Manifest::read_in_any_space(workspace.index());
    report.kept_existing = true;
    return report;
  }
  return Build(options, resources, workspace, observer).run();
}

}  // namespace shrew
