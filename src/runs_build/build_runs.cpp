#include "runs_build/build_runs.hpp"

#include "core/error.hpp"
#include "runs_build/runs_budget.hpp"
#include "runs_build/runs_workspace.hpp"
#include "runs_build/sample_walk.hpp"

namespace shrew {
namespace {

// In Progress's units: adding a symbol, and passing a row in the walk for the samples.
constexpr double kAddingCost = 200;
constexpr double kSamplingCost = 70;

Resources with_scratch_dir(Resources resources, const std::filesystem::path& fallback) {
  if (resources.scratch_dir.empty()) resources.scratch_dir = fallback;
  return resources;
}

class RunsBuild {
 public:
  RunsBuild(const RunsBuildOptions& options, const Resources& resources, Observer& observer)
      : options_(options),
        caching_(resources.drop_cache ? Caching::kBypass : Caching::kCached),
        workspace_(options.fmd, observer),
        resources_(with_scratch_dir(resources, workspace_.directory())),
        budget_(options.planner, resources_, "build this index"),
        observer_(observer),
        progress_(observer) {}

  RunsBuildReport run() {
    workspace_.refuse_to_replace_other_files();
    if (options_.append) old_ = FmdHeader::read(workspace_.index());
    if (budget_.is_hopeless())
      observer_.warning("the memory budget is too small; reading the input to find one that would do");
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
    budget_.expect(0, RunsBudget::most_block_bytes(old_rows + stream.size()),
                   (old_ ? old_->strings() : 0) + stream.strings(), observer_);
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
      const std::unique_ptr<RunsStep> step =
          budget_.open_for_adding(workspace_.bwt_at(mark), RunBwt::Origin::kAnywhere);
      if (!step->bwt || step->bwt->all_rows().count != old_rows + mark.symbols)
        throw Error("it has the wrong length");
      for (RunBwt::BlockStream blocks(*step->bwt); blocks.next() != nullptr;) {
      }
    } catch (const RunsBudget::Refusal&) {
      throw;  // The checkpoint will serve a larger budget.
    } catch (const Error& error) {
      observer_.warning(fmt::format("the checkpoint cannot be used ({}); starting afresh", error.what()));
      workspace_.drop_checkpoints_but({});
      return {};
    }
    report_.resumed = true;
    observer_.note(fmt::format("resuming from {}", workspace_.directory().string()));
    return mark;
  }

  BuildMark add_block(SymbolStream& stream, BuildMark mark) {
    const std::unique_ptr<RunsStep> step =
        mark.symbols > 0 ? budget_.open_for_adding(workspace_.bwt_at(mark), RunBwt::Origin::kOwn)
                         : budget_.open_for_adding(old_ ? workspace_.index() : "", RunBwt::Origin::kAnywhere);
    SymbolBlock block(stream, mark,
                      options_.block_symbols > 0
                          ? std::min(step->bytes, options_.block_symbols * SymbolBlock::kBytesPerSymbol)
                          : step->bytes);
    FmdWriter out(workspace_.unfinished_bwt(), caching_);
    BuildMark next;
    progress_.during(kAddingCost * static_cast<double>(block.size()), [&] {
      next = block.merge(step->engine, step->bwt ? &*step->bwt : nullptr, out);
      out.finish();
    });
    workspace_.keep(next);
    return next;
  }

  void finish(BuildMark mark, uint32_t sample_shift, uint64_t new_rows) {
    const FmdHeader header = FmdHeader::read(workspace_.bwt_at(mark));
    const std::unique_ptr<RunsStep> step =
        budget_.open_for_sampling(workspace_.bwt_at(mark), RunBwt::Origin::kOwn);
    if (!step->bwt) throw std::logic_error("there is no BWT to sample");
    const SsaHeader samples = SsaHeader::of(header, sample_shift);
    PagedWriter out(File::create(workspace_.new_samples(), caching_));
    const std::vector<uint64_t> lengths =
        write_samples(step->engine, *step->bwt, samples, step->bytes, out,
                      [&](uint64_t rows) { progress_.advance(kSamplingCost * static_cast<double>(rows)); });
    File file = out.release();
    file.resize(samples.file_bytes());
    file.sync();
    file.close();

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
  const Caching caching_;
  RunsWorkspace workspace_;
  const Resources resources_;
  RunsBudget budget_;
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
