#include <iomanip>
#include <sstream>

#include "cli/commands/commands.hpp"
#include "cli/options/mapping_options.hpp"
#include "cli/report/report_details.hpp"
#include "filter/hand_over.hpp"
#include "filter/settling.hpp"
#include "modes/all/end_to_end_mode.hpp"

namespace shrew {
namespace {

class FilterCommand final : public Command {
 public:
  void declare(Arguments& arguments) override {
    mapping_.declare_files(arguments);
    arguments.section("The reads that are not settled");
    arguments.text(
        "--rest", "PREFIX",
        "Write them to PREFIX.fq.gz, or PREFIX_1.fq.gz and PREFIX_2.fq.gz; - streams them interleaved",
        mapping_.request.leftover_prefix);
    arguments.option("--then", "bwa-mem|bowtie2", "Map them with this program, into the same output",
                     [this](const std::string& name) {
                       if (name != "bwa-mem" && name != "bowtie2")
                         throw UsageError("'{}' is not bwa-mem or bowtie2", name);
                       other_.kind =
                           name == "bwa-mem" ? OtherMapper::Kind::kBwaMem : OtherMapper::Kind::kBowtie2;
                       hands_over_ = true;
                     });
    arguments.text("--then-index", "PATH", "That program's index of the same reference", other_.index);
    arguments.option("--then-args", "'ARGS'", "More arguments for it, split at blanks outside double quotes",
                     [this](const std::string& text) {
                       std::istringstream words(text);
                       for (std::string word; words >> std::quoted(word);) other_.arguments.push_back(word);
                     });
    mapping_.declare_search(arguments, "Settle only reads with at most this many edits [by read length]",
                            "200, or 500 with --end-to-end");
    arguments.flag("--end-to-end",
                   "Settle a read once its best end-to-end alignments are found, as suits Bowtie 2",
                   end_to_end_);
    mapping_.declare_shared(arguments);
  }

  void run(Console& console) override {
    MapRequest& request = mapping_.request;
    if (hands_over_ != request.leftover_prefix.empty())
      throw UsageError("filter needs either --rest or --then");
    if (hands_over_ && other_.index.empty()) throw UsageError("--then needs --then-index");
    if (!hands_over_ && (!other_.index.empty() || !other_.arguments.empty()))
      throw UsageError("--then-index and --then-args need --then");
    if (request.leftover_prefix == "-" && (request.output.empty() || request.output == "-"))
      throw UsageError("--rest - needs -o, since the alignments would go to standard output too");
    if (end_to_end_ && !request.alt_list.empty())
      throw UsageError("--alt does not apply to --end-to-end, which treats all contigs alike");
    request.mode = mode();
    other_.ignores_alts = request.ignores_alts;
    request.ignores_alts |= end_to_end_;
    request.leftovers = Leftovers::kUnsettled;

    const Resources resources = mapping_.start(console, "filter");
    const MapReport report = hands_over_ ? filter_and_hand_over(request, other_, resources, console)
                                         : map_files(request, resources, console);
    const ReadCounts& counts = report.counts;
    console.conclude(fmt::format("{} reads, {} settled, {} handed on", counts.reads,
                                 count_and_share(counts.mapped, counts.reads), counts.handed_on));
  }

 private:
  [[nodiscard]] std::unique_ptr<Mode> mode() const {
    if (end_to_end_)
      return std::make_unique<EndToEndMode>(EndToEndOptions{mapping_.search, mapping_.insert_model});
    return make_settling_mode({.insert_model = mapping_.insert_model, .search = mapping_.search});
  }

  MappingOptions mapping_{Spelling::kShrew};
  OtherMapper other_;
  bool hands_over_ = false;
  bool end_to_end_ = false;
};

}  // namespace

std::unique_ptr<Command> make_filter_command() { return std::make_unique<FilterCommand>(); }

}  // namespace shrew
