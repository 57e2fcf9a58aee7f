#include "runs_build/build_runs.hpp"

#include "core/error.hpp"
#include "input/fasta_reader.hpp"
#include "runs_build/runs_workspace.hpp"
#include "runs_build/sample_walk.hpp"

namespace shrew {
namespace {

constexpr uint64_t kLeastBlockBytes = 8 * kMiB;
/// Huge pages round the arrays of a block up.
constexpr uint64_t kRoundingBytes = 4 * kMiB;
// In Progress's units: adding a symbol, and passing a row in the walk for the samples.
constexpr double kAddingCost = 200;
constexpr double kSamplingCost = 70;

class RunsBuild {
 public:
  RunsBuild(const RunsBuildOptions& options, const Resources& resources, Observer& observer)
      : options_(options),
        resources_(resources),
        caching_(resources.drop_cache ? Caching::kBypass : Caching::kCached),
        workspace_(options.fmd, observer),
        observer_(observer),
        progress_(observer) {
    if (resources_.scratch_dir.empty()) resources_.scratch_dir = workspace_.directory();
  }

  RunsBuildReport run() {
    workspace_.refuse_to_replace_other_files();
    if (options_.append) old_ = FmdHeader::read(workspace_.index());
    (void)plan(workspace_.index(), old_, kLeastBlockBytes);
    progress_.begin("reading");
    SymbolStream stream = read();
    if (!workspace_.has_just_published(stream.digest())) build(stream);
    report_.header = FmdHeader::read(workspace_.index());
    for (const auto& path :
         {workspace_.index(), samples_path(workspace_.index()), names_path(workspace_.index())})
      report_.file_bytes += File::open(path).size();
    report_.stages = progress_.finish();
    return report_;
  }

 private:
  /// A BWT that is open, and what is left of the budget.
  struct Round {
    explicit Round(const MemoryPlan& plan) : engine(plan.engine), bytes(plan.read_bytes - kRoundingBytes) {}
    Engine engine;
    uint64_t bytes;
    std::optional<RunBwt> bwt;
  };

  [[nodiscard]] std::filesystem::path new_list() const {
    return workspace_.directory() / BuildFolder::kKeptName;
  }

  SymbolStream read() {
    SequenceListWriter list(new_list());
    // An .fmd from ropebwt3 may have come without its names.
    if (old_ && is_present(names_path(workspace_.index()))) {
      read_sequence_list(names_path(workspace_.index()), {old_->strings(), old_->rows()},
                         [&](std::string_view name, uint64_t length) { list.add(name, length); });
    } else if (old_) {
      unnamed_ = old_->strings() / 2;
      observer_.warning(
          fmt::format("there is no {}, so the sequences so far are named by their numbers, from 0",
                      names_path(workspace_.index()).string()));
    }
    SymbolStream stream(options_.references, list, {resources_.scratch_dir, caching_}, progress_);
    list.finish();
    return stream;
  }

  void build(SymbolStream& stream) {
    const uint64_t old_rows = old_ ? old_->rows() : 0;
    const uint32_t shift = sample_shift();
    workspace_.adopt(fmt::format("shrew {}\nruns of {} symbols, {:016x}\nappended to {:016x}\n",
                                 SHREW_VERSION, stream.size(), stream.digest(),
                                 old_ ? checksum(std::as_bytes(std::span(&*old_, 1))) : 0));
    BuildMark mark = resume(old_rows);
    progress_.expect(kAddingCost * static_cast<double>(stream.size() - mark.symbols) +
                     kSamplingCost * static_cast<double>(old_rows + stream.size()));
    progress_.begin("merging");
    for (; mark.symbols < stream.size(); ++report_.blocks) mark = add_block(stream, mark);
    progress_.begin("sampling");
    finish(mark, shift, stream.size());
    workspace_.publish(mark, stream.digest());
  }

  [[nodiscard]] uint32_t sample_shift() const {
    const std::filesystem::path samples = samples_path(workspace_.index());
    if (options_.sample_shift) return *options_.sample_shift;
    return (old_ && is_present(samples) ? SsaHeader::read(samples, *old_) : SsaHeader()).step_shift;
  }

  BuildMark resume(uint64_t old_rows) {
    const BuildMark mark = workspace_.last_mark();
    if (mark.symbols == 0) return mark;
    try {
      const std::unique_ptr<Round> round =
          open(workspace_.bwt_at(mark), RunBwt::Origin::kAnywhere, kLeastBlockBytes);
      if (!round->bwt || round->bwt->all_rows().count != old_rows + mark.symbols)
        throw Error("it has the wrong length");
      for (RunBwt::BlockStream blocks(*round->bwt); blocks.next() != nullptr;) {
      }
    } catch (const Error& error) {
      observer_.warning(fmt::format("the checkpoint cannot be used ({}); starting afresh", error.what()));
      workspace_.drop_checkpoints_but({});
      return {};
    }
    report_.resumed = true;
    observer_.note(fmt::format("resuming from {}", workspace_.directory().string()));
    return mark;
  }

  [[nodiscard]] MemoryPlan plan(const std::filesystem::path& path, const std::optional<FmdHeader>& header,
                                uint64_t least_bytes) const {
    IndexFootprint footprint{path, 0};
    if (header) {
      footprint.open_bytes = RunBwt::directory_bytes(*header, directory_shift(*header));
      footprint[IndexFile::kForwardBwt] = round_up(RunBwt::swept_bytes(*header), kPageBytes);
    }
    JobNeeds needs;
    needs.job = "build this index";
    needs.swept = {IndexFile::kForwardBwt};
    needs.fixed_bytes = FastaReader::kMemoryBytes + SequenceListWriter::kMemoryBytes +
                        SymbolStream::kMemoryBytes + FmdWriter::kMemoryBytes;
    needs.least_read_bytes = least_bytes + kRoundingBytes;
    needs.read_percent = 92;
    needs.sets_by_window = 2;
    needs.sets_by_read = 0;
    needs.shares_batches = true;
    MemoryPlan plan = options_.planner(footprint, needs, resources_);
    plan.read_bytes = std::max(plan.read_bytes, needs.least_read_bytes);
    return plan;
  }

  [[nodiscard]] unsigned directory_shift(const FmdHeader& header) const {
    return RunBwt::directory_shift(header, resources_.memory, false);
  }

  /// With an empty `path`, there is no BWT yet.
  [[nodiscard]] std::unique_ptr<Round> open(const std::filesystem::path& path, RunBwt::Origin origin,
                                            uint64_t least_bytes) const {
    const std::optional<FmdHeader> header =
        path.empty() ? std::nullopt : std::optional(FmdHeader::read_any_strands(path));
    const MemoryPlan own = plan(path, header, least_bytes);
    auto round = std::make_unique<Round>(own);
    if (header)
      round->bwt.emplace(path, *header, directory_shift(*header), own.fetch,
                         own.resident_bytes[static_cast<size_t>(IndexFile::kForwardBwt)],
                         round->engine.workers(), origin);
    return round;
  }

  BuildMark add_block(SymbolStream& stream, BuildMark mark) {
    const std::unique_ptr<Round> round =
        mark.symbols > 0 ? open(workspace_.bwt_at(mark), RunBwt::Origin::kOwn, kLeastBlockBytes)
                         : open(old_ ? workspace_.index() : "", RunBwt::Origin::kAnywhere, kLeastBlockBytes);
    SymbolBlock block(stream, mark,
                      options_.block_symbols > 0
                          ? std::min(round->bytes, options_.block_symbols * SymbolBlock::kBytesPerSymbol)
                          : round->bytes);
    FmdWriter out(workspace_.unfinished_bwt(), caching_);
    BuildMark next;
    progress_.during(kAddingCost * static_cast<double>(block.size()), [&] {
      next = block.merge(round->engine, round->bwt ? &*round->bwt : nullptr, out);
      out.finish();
    });
    workspace_.keep(next);
    return next;
  }

  void finish(BuildMark mark, uint32_t sample_shift, uint64_t new_rows) {
    const FmdHeader header = FmdHeader::read(workspace_.bwt_at(mark));
    const std::unique_ptr<Round> round =
        open(workspace_.bwt_at(mark), RunBwt::Origin::kOwn, least_sampling_bytes(header));
    if (!round->bwt) throw std::logic_error("there is no BWT to sample");
    const std::vector<uint64_t> lengths =
        write_samples(round->engine, *round->bwt, SsaHeader::of(header, sample_shift), round->bytes,
                      workspace_.new_samples(),
                      [&](uint64_t rows) { progress_.advance(kSamplingCost * static_cast<double>(rows)); });

    SequenceListWriter list(workspace_.new_names());
    for (uint64_t sequence = 0; sequence < unnamed_; ++sequence)
      list.add(std::to_string(sequence), lengths[2 * sequence]);
    uint64_t sequence = unnamed_;
    read_sequence_list(new_list(), {header.strings() - 2 * unnamed_, unnamed_ > 0 ? new_rows : header.rows()},
                       [&](std::string_view name, uint64_t length) {
                         if (2 * sequence >= lengths.size() || length != lengths[2 * sequence++])
                           throw Error("{} does not give the length that {} has in the index",
                                       names_path(workspace_.index()).string(), name);
                         list.add(name, length);
                       });
    list.finish();
  }

  const RunsBuildOptions& options_;
  Resources resources_;
  const Caching caching_;
  RunsWorkspace workspace_;
  Observer& observer_;
  Progress progress_;
  std::optional<FmdHeader> old_;
  uint64_t unnamed_ = 0;  ///< Old sequences that no list names.
  RunsBuildReport report_;
};

}  // namespace

RunsBuildReport build_runs(const RunsBuildOptions& options, const Resources& resources, Observer& observer) {
  if (options.references.empty()) throw UsageError("there is no reference to index");
  return RunsBuild(options, resources, observer).run();
}

}  // namespace shrew
