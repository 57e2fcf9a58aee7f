#include "cli/bwa_options.hpp"
#include "cli/commands.hpp"
#include "cli/mapping_options.hpp"

namespace shrew {
namespace {

class MapCommand final : public Command {
 public:
  explicit MapCommand(Spelling spelling)
      : spelling_(spelling), mapping_(spelling), bwa_(mapping_.request, spelling) {}

  void declare(Arguments& arguments) override {
    MapRequest& request = mapping_.request;
    if (spelling_ == Spelling::kBwa) arguments.free_short_help();
    mapping_.declare_files(arguments);
    arguments.text(
        "--unmapped", "PREFIX",
        "Also write unmapped reads to PREFIX.fq.gz, or PREFIX_1.fq.gz and PREFIX_2.fq.gz; - streams them",
        request.leftover_prefix);
    arguments.option("--unmapped-if", "both|either", "Which reads of a pair must be unmapped for that [both]",
                     [this](const std::string& rule) {
                       if (rule != "both" && rule != "either")
                         throw UsageError("'{}' is not both or either", rule);
                       unmapped_if_ = rule == "both" ? Leftovers::kBothUnmapped : Leftovers::kEitherUnmapped;
                     });
    mapping_.declare_search(arguments,
                            "The most edits of the pruning search [3, or by read length with --all]",
                            "200, or 0 with --all");
    arguments.flag("--all", "Report every end-to-end alignment within the edit limit", request.options.all);
    bwa_.declare(arguments);
    mapping_.declare_shared(arguments);
  }

  void run(Console& console) override {
    MapRequest& request = mapping_.request;
    if (unmapped_if_ && request.leftover_prefix.empty()) throw UsageError("--unmapped-if needs --unmapped");
    if (request.leftover_prefix == "-" && (request.output.empty() || request.output == "-"))
      throw UsageError("--unmapped - needs -o, since the alignments would go to standard output too");
    if (!request.leftover_prefix.empty()) request.leftovers = unmapped_if_.value_or(Leftovers::kBothUnmapped);

    const Resources resources = mapping_.start(console, "map");
    bwa_.apply(console);
    const MapReport report = map_files(request, resources, console);
    const ReadCounts& counts = report.counts;
    std::string summary =
        fmt::format("{} reads, {} mapped", counts.reads, count_and_share(counts.mapped, counts.reads));
    if (report.insert_model)
      summary += fmt::format(", {} properly paired", count_and_share(counts.proper, counts.reads));
    if (counts.cut_short > 0) summary += fmt::format(", {} cut short by --max-partials", counts.cut_short);
    console.conclude(summary);
  }

 private:
  const Spelling spelling_;
  MappingOptions mapping_;
  BwaOptions bwa_;
  std::optional<Leftovers> unmapped_if_;
};

}  // namespace

std::unique_ptr<Command> make_map_command() { return std::make_unique<MapCommand>(Spelling::kShrew); }
std::unique_ptr<Command> make_mem_command() { return std::make_unique<MapCommand>(Spelling::kBwa); }

}  // namespace shrew
