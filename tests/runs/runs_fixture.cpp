#include "runs/runs_fixture.hpp"

#include <fmt/format.h>

namespace shrew::test {

Sequences haplotypes(Random& random, size_t length, int copies) {
  const Sequences first = awkward_genome(random, length);
  Sequences all = first;
  for (int copy = 1; copy < copies; ++copy)
    for (const auto& [name, letters] : first)
      all.push_back({fmt::format("{}#{}", name, copy),
                     copy == 1 ? letters : mutated(random, letters, letters.size() / 200)});
  return all;
}

RunsBuildReport build(const Sequences& sequences, RunsBuildOptions options, unsigned threads) {
  const TempDir dir;
  options.references = {dir.write("genome.fa", fasta_text(sequences))};
  Resources resources;
  resources.threads = threads;
  Observer observer;
  return build_runs(options, resources, observer);
}

MemoryPlan plan_out_of_core(const IndexFootprint& index, const JobNeeds& needs, const Resources& resources) {
  MemoryPlan plan;
  plan.engine = {.threads = resources.threads,
                 .window_bytes = kPageBytes,
                 .queue_bytes = 256 * kKiB,
                 .cushion_bytes = resources.threads * 8 * kMiB,
                 .reserve_bytes = resources.threads * 4 * kMiB,
                 .scratch_dir = resources.scratch_dir};
  plan.read_bytes = plan_for_footprint(index, needs, resources).read_bytes;
  return plan;
}

std::array<std::string, 3> files_of(const std::filesystem::path& fmd) {
  const auto content = [](const std::filesystem::path& path) { return exists(path) ? read_file(path) : ""; };
  return {content(fmd), content(samples_path(fmd)), content(names_path(fmd))};
}

}  // namespace shrew::test
