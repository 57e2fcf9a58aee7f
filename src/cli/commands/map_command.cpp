#include <nlohmann/json.hpp>

#include "cli/bwa/as_bwa.hpp"
#include "cli/commands/commands.hpp"
#include "cli/options/bwa_options.hpp"
#include "cli/options/mapping_options.hpp"
#include "cli/options/meth_options.hpp"
#include "job/map_samples.hpp"
#include "modes/all/all_mode.hpp"
#include "modes/best/best_mode.hpp"
#include "modes/long/long_mode.hpp"
#include "modes/meth/bisulfite.hpp"
#include "os/directory.hpp"

namespace shrew {
namespace {

class MapCommand final : public Command {
 public:
  explicit MapCommand(Spelling spelling, const HeaderDialect& dialect = {})
      : spelling_(spelling), mapping_(spelling), bwa_(mapping_.request, options_, spelling) {
    mapping_.request.header.dialect = dialect;
  }

  void declare(Arguments& arguments) override {
    if (spelling_ == Spelling::kBwa) arguments.free_short_help();
    mapping_.declare_files(arguments, spelling_ == Spelling::kShrew);
    if (spelling_ == Spelling::kShrew) declare_sheet(arguments);
    mapping_.declare_unmapped(arguments);
    mapping_.declare_search(arguments,
                            "The most edits of the pruning search [3, or by read length with --all]",
                            "200, or 0 with --all");
    arguments.flag("--all", "Report every end-to-end alignment within the edit limit", reports_all_);
    arguments.flag("--fast", "Search only the seed table, which loses reads with many differences", is_fast_);
    if (spelling_ == Spelling::kShrew) meth_.declare(arguments);
    mapping_.declare_scheme(arguments);
    bwa_.declare(arguments);
    mapping_.declare_shared(arguments);
  }

  void run(Console& console) override {
    sheet_.empty() ? require_reads() : read_sheet(console);
    const Resources resources = mapping_.start(console, "map");
    bwa_.apply(console);
    mapping_.request.mode = reports_all_ ? all_mode() : best_mode();
    console.conclude(summary_of(sheet_.empty() ? map_files(mapping_.request, resources, console)
                                               : map_sheet(resources, console)));
  }

 private:
  void declare_sheet(Arguments& arguments) {
    arguments.text("--samples", "SHEET",
                   "In place of READS, map the rows of a sample sheet into the directory that -o names",
                   sheet_);
    arguments.option("--format", "bam|cram", "The format of each sample's file [bam]",
                     [this](const std::string& name) {
                       if (name != "bam" && name != "cram") throw UsageError("'{}' is not bam or cram", name);
                       format_ = name == "bam" ? Format::kBam : Format::kCram;
                     });
  }

  void require_reads() const {
    if (mapping_.request.input.reads.empty())
      throw UsageError("READS is required, unless --samples is given");
    if (format_) throw UsageError("--format needs --samples; otherwise the name after -o gives the format");
  }

  void read_sheet(Console& console) {
    MapRequest& request = mapping_.request;
    if (!request.input.reads.empty()) throw UsageError("--samples takes the place of READS");
    if (request.output.empty() || request.output == "-")
      throw UsageError("--samples needs -o with a directory");
    if (!request.header.read_group.empty())
      throw UsageError("-R does not apply to --samples, whose rows are the read groups");
    if (request.leftover_prefix == "-")
      throw UsageError("--samples needs a prefix for --unmapped, in place of -");
    request.rows = read_sample_sheet(sheet_, console);
    make_directory(request.output);  // Before a report is opened in it.
    if (request.leftover_prefix.ends_with('/')) make_directory(request.leftover_prefix);
  }

  [[nodiscard]] MapReport map_sheet(const Resources& resources, Console& console) {
    const std::filesystem::path directory = mapping_.request.output;
    const std::filesystem::path plots = directory / "multiqc_plots";
    make_directory(plots);
    const OnSample write_report = [&](const std::string& sample, const MapReport& report,
                                      const OutputStats& stats) {
      ReportFile(directory / (sample + "_mqc.json"), {&sheet_, 1})
          .publish(mapping_.report_of(console, "map", report, stats), plots);
      note_duplicates(stats, console);
    };
    return map_samples(mapping_.request, format_.value_or(Format::kBam), resources, write_report, console);
  }

  [[nodiscard]] std::shared_ptr<const Mode> best_mode() {
    if (mapping_.scheme) throw UsageError("--scheme needs --all");
    if (is_fast_ && (mapping_.search.edits || mapping_.search.max_partials))
      throw UsageError("-e and --max-partials do not apply to --fast, which runs no pruning search");
    options_.search = mapping_.search;
    options_.insert_model = mapping_.insert_model;
    const Aim& aim = is_fast_ ? fast_aim() : mapping_aim();
    if (meth_.protocol() != Protocol::kUntreated) return meth_mode(aim);
    return std::make_shared<LongMode>(std::make_shared<BestMode>(options_, aim), bwa_.long_options());
  }

  [[nodiscard]] std::shared_ptr<const Mode> meth_mode(const Aim& aim) {
    if (mapping_.request.wants_comments)
      throw UsageError("-V does not apply to --meth, which has its own XR");
    options_.style.soft_clip_supplementary = true;  // So that XM has a letter for each base of SEQ.
    return std::make_shared<BestMode>(options_, aim, bisulfite(meth_.protocol()));
  }

  [[nodiscard]] std::shared_ptr<const Mode> all_mode() const {
    const PlaceOptions& place = options_.place;
    if (is_fast_) throw UsageError("--fast does not apply to --all, which reports every hit within -e");
    if (meth_.protocol() != Protocol::kUntreated) throw UsageError("--all does not apply to --meth");
    if (place.least_score) throw UsageError("-T does not apply to --all, whose limit is -e");
    if (place.report.secondary_records || place.least_match)
      throw UsageError("-a and -k do not apply to --all, which reports every hit within -e");
    return std::make_shared<AllMode>(AllOptions{.search = mapping_.search,
                                                .scheme = mapping_.scheme,
                                                .scoring = place.scoring,
                                                .insert_model = mapping_.insert_model,
                                                .pairs_up = place.pairs_up});
  }

  const Spelling spelling_;
  MappingOptions mapping_;
  BestOptions options_;
  BwaOptions bwa_;
  MethOptions meth_;
  std::filesystem::path sheet_;
  std::optional<Format> format_;
  bool reports_all_ = false;
  bool is_fast_ = false;
};

}  // namespace

std::unique_ptr<Command> make_map_command() { return std::make_unique<MapCommand>(Spelling::kShrew); }
std::unique_ptr<Command> make_mem_command() { return std::make_unique<MapCommand>(Spelling::kBwa); }
std::unique_ptr<Command> make_bwa_mem_command() {
  return std::make_unique<MapCommand>(Spelling::kBwa, kBwaHeader);
}

}  // namespace shrew
