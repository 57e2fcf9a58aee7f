#include "runs_build/verify_runs.hpp"

#include "blocksort/progress.hpp"
#include "core/error.hpp"
#include "os/directory.hpp"
#include "os/file_cursor.hpp"
#include "runs/sequence_list.hpp"
#include "runs_build/runs_budget.hpp"
#include "runs_build/sample_walk.hpp"

namespace shrew {
namespace {

void compare_samples(const File& stored, const File& found, const SsaHeader& header) {
  FileCursor stored_entries(stored);
  FileCursor found_entries(found);
  for (uint64_t entry = 0; entry < header.strings + header.samples; ++entry) {
    const uint64_t offset = SsaHeader::offset_of(entry);
    if (std::memcmp(stored_entries.at(offset, sizeof(uint64_t)), found_entries.at(offset, sizeof(uint64_t)),
                    sizeof(uint64_t)) != 0)
      throw Error("{} is damaged, or belongs to another index: entry {} disagrees with the BWT",
                  stored.name(), entry);
  }
}

void compare_lengths(const std::filesystem::path& list, const FmdHeader& header,
                     std::span<const uint64_t> lengths) {
  read_sequence_list(list, {header.strings(), header.rows()}, [&](std::string_view name, uint64_t length) {
    if (length != lengths.front())
      throw Error("{} does not give the length that {} has in the index", list.string(), name);
    lengths = lengths.subspan(2);
  });
}

}  // namespace

void verify_runs(const std::filesystem::path& fmd, Resources resources, Observer& observer) {
  const FmdHeader header = FmdHeader::read(fmd);
  const bool has_samples = is_present(samples_path(fmd));
  const SsaHeader samples = has_samples ? SsaHeader::read(samples_path(fmd), header)
                                        : SsaHeader::of(header, SsaHeader().step_shift);
  if (resources.scratch_dir.empty()) resources.scratch_dir = default_scratch_dir({}, fmd);
  RunsBudget budget(plan_for_footprint, resources, "verify this index");
  budget.expect(header.data_bytes, header.data_bytes, header.strings(), observer);
  const std::unique_ptr<RunsStep> step = budget.open_for_sampling(fmd, RunBwt::Origin::kAnywhere);
  if (!step->bwt) throw std::logic_error("there is no BWT to verify");

  const Caching caching = step->engine.options().scratch_caching;
  PagedWriter found(File::scratch(resources.scratch_dir, caching));
  Progress progress(observer);
  progress.expect(static_cast<double>(header.rows()));
  progress.begin("verifying");
  const std::vector<uint64_t> lengths =
      write_samples(step->engine, *step->bwt, samples, step->bytes, found,
                    [&](uint64_t rows) { progress.advance(static_cast<double>(rows)); });
  for (size_t string = 0; string < lengths.size(); string += 2)
    if (lengths[string] != lengths[string + 1])
      step->bwt->refuse("the strands of a sequence differ in length");
  if (has_samples) compare_samples(File::open(samples_path(fmd), caching), found.release(), samples);
  if (is_present(names_path(fmd))) compare_lengths(names_path(fmd), header, lengths);
}

}  // namespace shrew
