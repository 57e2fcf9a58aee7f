#include "pipeline/mapping_fixture.hpp"

#include "build/build_index.hpp"
#include "io/alignment_writer.hpp"
#include "io/read_source.hpp"

namespace shrew::test {

TinyGenome::TinyGenome(Sequences sequences, uint32_t sa_step) : contigs(std::move(sequences)) {
  Observer observer;
  build_index({.references = {dir.write("genome.fa", fasta_text(contigs))},
               .index = dir / "index",
               .sa_step = sa_step},
              {}, observer);
}

MemoryPlan TinyGenome::resident_plan(unsigned threads) {
  MemoryPlan plan;
  plan.resident_bytes.fill(kGiB);
  plan.resident = true;
  plan.engines = threads;
  plan.engine.scratch_dir = std::filesystem::temp_directory_path();
  plan.read_bytes = mapping_needs().least_read_bytes;
  return plan;
}

MemoryPlan TinyGenome::out_of_core_plan(unsigned threads, bool mapped) const {
  MemoryPlan plan;
  plan.fetch.mapped = mapped;
  plan.engine = {.lanes = threads,
                 .window_bytes = kPageBytes,
                 .queue_bytes = 256 * kKiB,
                 .reserve_bytes = threads * 8 * kMiB,
                 .scratch_dir = dir.path()};
  plan.read_bytes = mapping_needs().least_read_bytes;
  return plan;
}

std::unique_ptr<Index> TinyGenome::open(const MemoryPlan& plan) const {
  std::unique_ptr<Index> index = open_index(dir / "index", Manifest::read(dir / "index"), plan.fetch, {});
  plan.keep_resident(*index);
  return index;
}

std::vector<SamRecord> TinyGenome::map(const Sequences& reads, const Sequences& mates,
                                       const MapOptions& options, const MemoryPlan& plan) {
  Observer observer;
  ReadSource source({.reads = dir.write("1.fq", fastq_text(reads)),
                     .mates = mates.empty() ? "" : dir.write("2.fq", fastq_text(mates))},
                    observer);
  const HeaderOptions header{.contig_count = contigs.size(), .contig = [&](size_t i) {
                               return HeaderContig{contigs[i].name, contigs[i].letters.size()};
                             }};
  AlignmentWriter writer(dir / "out.sam", header, {});
  const RunOutput output{
      .encode = [&](const OutputRecord& record, std::string& text) { writer.encode(record, text); },
      .write = [&](const OutputText& text) { writer.write(text.records); }};
  report = run_batches(*open(plan), plan, options, source, {}, output, observer);
  writer.finish();
  return parse_sam(read_file(dir / "out.sam"));
}

const std::string& TinyGenome::letters_of(const std::string& contig) const {
  return std::ranges::find(contigs, contig, &NamedSequence::name)->letters;
}

}  // namespace shrew::test
