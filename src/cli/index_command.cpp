#include <nlohmann/json.hpp>

#include "cli/commands.hpp"
#include "cli/shared_options.hpp"
#include "construct/build_index.hpp"
#include "construct/contig_list.hpp"
#include "genome/bwa_files.hpp"
#include "index/index_kind.hpp"
#include "runs_build/build_runs.hpp"
#include "sam/sam_header.hpp"

namespace shrew {
namespace {

void conclude_build(Console& console, const std::filesystem::path& index, uint64_t bases, uint64_t contigs,
                    uint64_t bytes) {
  console.conclude(fmt::format("{} holds {} bases of {} contig{} in {}", index.string(), bases, contigs,
                               contigs == 1 ? "" : "s", format_size(bytes)));
}

/// Builds the index, and reports on it.
BuildReport build_and_report(const BuildOptions& options, SharedOptions& shared, Console& console) {
  BuildReport report = build_index(options, shared.start(console, options.references), console);
  const IndexShape& shape = report.manifest.shape;
  const File contigs = File::open(options.index / name_of(IndexFile::kContigs));
  ContigCursor lines(contigs);
  std::string doubt;
  for (uint64_t contig = 0; contig < shape.contigs && doubt.empty(); ++contig)
    doubt = doubt_about_name(lines.next().name);
  if (!doubt.empty()) console.warning(doubt);

  nlohmann::ordered_json details = {{"contigs", shape.contigs},
                                    {"bases", shape.positions - shape.contigs},
                                    {"index_bytes", report.manifest.file_bytes()},
                                    {"blocks", report.blocks},
                                    {"resumed", report.resumed},
                                    {"peak_scratch_bytes", report.peak_scratch_bytes},
                                    {"bytes_written", report.bytes_written}};
  for (const StageTime& stage : report.stages) details["stage_seconds"][stage.stage] = stage.seconds;
  shared.finish(console, "index", details);
  conclude_build(console, options.index, shape.positions - shape.contigs, shape.contigs,
                 report.manifest.file_bytes());
  return report;
}

class IndexCommand final : public Command {
 public:
  void declare(Arguments& arguments) override {
    arguments.positionals("REF", "FASTA files, plain or gzipped; - is standard input", references_);
    arguments.text("-o,--output", "INDEX", "The index [the first REF, with .shrew or .fmd added]",
                   options_.index);
    arguments.flag("--append", "Add the sequences to the index that is there", options_.append);
    arguments.flag("--color", "Index the colours of SOLiD's colour space, for aln",
                   [this] { options_.space = Space::kColors; });
    arguments.flag("--runs",
                   "Build a run-length index in ropebwt3's format, for queries on many similar genomes",
                   runs_);
    arguments.option(
        "--sa-sample", "N",
        "Keep the position of every Nth base: a power of two up to 128 [8], or with --runs up to 65536 [256]",
        [this](const std::string& text) {
          sa_step_ = Arguments::parse_number(text, 1, 1 << 16);
          if (!std::has_single_bit(sa_step_)) throw UsageError("{} is not a power of two", text);
        });
    shared_.declare(arguments);
  }

  void run(Console& console) override {
    options_.references.assign(references_.begin(), references_.end());
    if (options_.index.empty()) {
      std::error_code ignored;
      if (options_.append) throw UsageError("--append needs -o, to name the index that is added to");
      if (references_[0] == "-" || std::filesystem::is_fifo(references_[0], ignored))
        throw UsageError("a reference from a pipe needs -o, to name the index");
      options_.index = references_[0] + (runs_ ? ".fmd" : ".shrew");
    }
    if (runs_ || (options_.append && is_run_index(options_.index))) return build_run_index(console);
    if (options_.index.extension() == ".fmd" && !std::filesystem::is_directory(options_.index))
      console.warning("without --runs this is a plain index, whatever its name");
    if (sa_step_ > 0) options_.sa_step = sa_step_;
    build_and_report(options_, shared_, console);
  }

 private:
  void build_run_index(Console& console) {
    if (options_.space == Space::kColors) throw UsageError("--runs does not take --color");
    (void)is_run_index(options_.index);  // An .fmr is refused with advice.
    RunsBuildOptions options{options_.references, options_.index, options_.append};
    if (sa_step_ > 0) options.sample_shift = std::countr_zero(sa_step_);
    const RunsBuildReport report = build_runs(options, shared_.start(console, options.references), console);
    const uint64_t contigs = report.header.strings() / 2;
    const uint64_t bases = report.header.rows() / 2 - contigs;
    nlohmann::ordered_json details = {{"contigs", contigs},
                                      {"bases", bases},
                                      {"index_bytes", report.file_bytes},
                                      {"blocks", report.blocks},
                                      {"resumed", report.resumed}};
    for (const StageTime& stage : report.stages) details["stage_seconds"][stage.stage] = stage.seconds;
    shared_.finish(console, "index", details);
    conclude_build(console, options.fmd, bases, contigs, report.file_bytes);
  }

  bool runs_ = false;
  uint32_t sa_step_ = 0;
  std::vector<std::string> references_;
  BuildOptions options_;
  SharedOptions shared_;
};

/// `bwa index`, through the link.
class BwaIndexCommand final : public Command {
 public:
  void declare(Arguments& arguments) override {
    arguments.positional("REF", "A FASTA file, plain or gzipped", fasta_);
    arguments.text("-p", "PREFIX", "What the files are named after [REF]", prefix_);
    arguments.option("-a", "bwtsw|is|rb2", "bwa's algorithm, which has no effect",
                     [](const std::string& name) {
                       if (name != "bwtsw" && name != "is" && name != "rb2")
                         throw UsageError("'{}' is not bwtsw, is or rb2", name);
                     });
    arguments.option("-b", "N", "bwa's block size, which has no effect; see --memory",
                     [](const std::string&) {});
    arguments.flag("-6", "Name bwa's files REF.64.*", with_64_);
    shared_.declare(arguments);
  }

  void run(Console& console) override {
    const std::string prefix = prefix_.empty() ? fasta_.string() : prefix_;
    BuildOptions options;
    options.references = {fasta_};
    options.index = prefix + ".shrew";
    const BuildReport report = build_and_report(options, shared_, console);
    write_bwa_stand_ins(with_64_ && prefix_.empty() ? prefix + ".64" : prefix, fasta_, report.manifest.shape);
  }

 private:
  std::filesystem::path fasta_;
  std::string prefix_;
  bool with_64_ = false;
  SharedOptions shared_;
};

}  // namespace

std::unique_ptr<Command> make_bwa_index_command() { return std::make_unique<BwaIndexCommand>(); }
std::unique_ptr<Command> make_index_command() { return std::make_unique<IndexCommand>(); }

}  // namespace shrew
