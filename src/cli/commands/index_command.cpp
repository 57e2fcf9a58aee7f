#include <nlohmann/json.hpp>

#include "cli/commands/commands.hpp"
#include "cli/options/shared_options.hpp"
#include "construct/build_index.hpp"
#include "construct/contig_list.hpp"
#include "construct/upgrade_index.hpp"
#include "genome/bwa_files.hpp"
#include "index/index.hpp"
#include "index/index_kind.hpp"
#include "index/pack.hpp"
#include "os/pending_file.hpp"
#include "runs_build/build_runs.hpp"
#include "sam/sam_header.hpp"

namespace shrew {
namespace {

void conclude_build(Console& console, const std::filesystem::path& index, uint64_t bases, uint64_t contigs,
                    uint64_t bytes) {
  console.conclude(fmt::format("{} holds {} bases of {} contig{} in {}", index.string(), bases, contigs,
                               contigs == 1 ? "" : "s", format_size(bytes)));
}

void warn_of_odd_contig_names(const IndexFiles& files, const IndexShape& shape, Console& console) {
  const File contigs = files.open(IndexFile::kContigs);
  ContigCursor lines(contigs);
  std::string doubt;
  for (uint64_t contig = 0; contig < shape.genome_contigs() && doubt.empty(); ++contig)
    doubt = doubt_about_name(lines.next().name);
  if (!doubt.empty()) console.warning(doubt);
}

void report_build(const BuildReport& report, const std::filesystem::path& index, SharedOptions& shared,
                  Console& console) {
  const IndexShape& shape = report.manifest.shape;
  nlohmann::ordered_json details = {{"contigs", shape.genome_contigs()},
                                    {"bases", shape.genome_length()},
                                    {"index_bytes", report.manifest.file_bytes()},
                                    {"blocks", report.blocks},
                                    {"resumed", report.resumed},
                                    {"peak_scratch_bytes", report.peak_scratch_bytes},
                                    {"bytes_written", report.bytes_written}};
  for (const StageTime& stage : report.stages) details["stage_seconds"][stage.stage] = stage.seconds;
  shared.finish(console, "index", details);
  conclude_build(console, index, shape.genome_length(), shape.genome_contigs(), report.manifest.file_bytes());
}

void build_and_report(const BuildOptions& options, const Resources& resources, SharedOptions& shared,
                      Console& console) {
  const BuildReport report = build_index(options, resources, console);
  warn_of_odd_contig_names({options.index}, report.manifest.shape, console);
  report_build(report, options.index, shared, console);
}

class IndexCommand final : public Command {
 public:
  void declare(Arguments& arguments) override {
    arguments.positionals("REF", "FASTA files, plain or gzipped; - is standard input", references_);
    arguments.text("-o,--output", "INDEX",
                   "The index [the first REF, with .shrew, .meth.shrew or .fmd added]", options_.index);
    arguments.flag("--append", "Add the sequences to the index that is there", options_.append);
    arguments.flag("--upgrade", "Add the seed table to an older index, which is named in place of REF",
                   upgrades_);
    arguments.flag("--color", "Index the colours of SOLiD's colour space, for aln",
                   [this] { set_space(Space::kColors); });
    arguments.flag("--meth", "Index converted bases, for map --meth",
                   [this] { set_space(Space::kConverted); });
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
    if (upgrades_) return upgrade(console);
    if (options_.index.empty()) {
      std::error_code ignored;
      if (options_.append) throw UsageError("--append needs -o, to name the index that is added to");
      if (references_[0] == "-" || std::filesystem::is_fifo(references_[0], ignored))
        throw UsageError("a reference from a pipe needs -o, to name the index");
      const bool is_converted = options_.space == Space::kConverted;
      options_.index = references_[0] + (runs_ ? ".fmd" : is_converted ? ".meth.shrew" : ".shrew");
    }
    if (runs_ || (options_.append && is_run_index(options_.index))) return build_run_index(console);
    if (options_.index.extension() == ".fmd" && !std::filesystem::is_directory(options_.index))
      console.warning("without --runs this is a plain index, whatever its name");
    if (sa_step_ > 0) options_.sa_step = sa_step_;
    if (options_.append && !std::filesystem::is_directory(options_.index) &&
        is_pack(index_path_for(options_.index)))
      throw UsageError("--append cannot add to bwa's five files; run 'bwa index' on all the sequences");
    build_and_report(options_, shared_.start(console, options_.references), shared_, console);
  }

 private:
  void set_space(Space space) {
    if (options_.space != Space::kBases && options_.space != space)
      throw UsageError("--color and --meth exclude each other");
    options_.space = space;
  }

  void upgrade(Console& console) {
    if (references_.size() > 1 || !options_.index.empty() || options_.append || runs_ || sa_step_ > 0 ||
        options_.space != Space::kBases)
      throw UsageError(
          "--upgrade takes one index, and none of -o, --append, --color, --meth, --runs and --sa-sample");
    const std::filesystem::path index = index_path_for(references_[0]);
    const BuildReport report = upgrade_index(index, shared_.start(console, options_.references), console);
    if (report.kept_existing) console.note(fmt::format("{} needs no upgrade", index.string()));
    report_build(report, index, shared_, console);
  }

  void build_run_index(Console& console) {
    if (options_.space != Space::kBases) throw UsageError("--runs does not take --color or --meth");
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
  bool upgrades_ = false;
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
    const Resources resources = shared_.start(console, options.references);
    const std::string stem = with_64_ && prefix_.empty() ? prefix + ".64" : prefix;
    for (const std::string_view suffix : kPackSuffixes)
      refuse_to_overwrite(std::array{std::filesystem::path(stem) += suffix}, options.references);
    if (has_real_bwa_index(stem)) {
      options.index = prefix + ".shrew";
      console.note(fmt::format("{} has an index of the real bwa, which stays; shrew's goes beside it", stem));
      return build_and_report(options, resources, shared_, console);
    }
    options.index = stem + ".shrew-pack";
    options.publish = [&](const IndexFiles& built, const Manifest& manifest) {
      warn_of_odd_contig_names(built, manifest.shape, console);
      publish_as_bwa_files(built, manifest, fasta_, stem);
    };
    report_build(build_index(options, resources, console), stem + ".pac", shared_, console);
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
