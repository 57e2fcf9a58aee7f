#include <nlohmann/json.hpp>

#include "cli/commands/commands.hpp"
#include "cli/options/duplicate_options.hpp"
#include "cli/options/shared_options.hpp"
#include "cli/report/report_details.hpp"
#include "job/merge_shards.hpp"
#include "output/format.hpp"

namespace shrew {
namespace {

class MergeCommand final : public Command {
 public:
  void declare(Arguments& arguments) override {
    arguments.positionals("PART", "Unsorted BAM from map: each input's shards in their order", parts_);
    arguments.text("-o,--output", "OUT", "A sorted .bam, .sam or .cram file [SAM on standard output]",
                   request_.output);
    duplicates_.declare(arguments);
    shared_.declare(arguments);
  }

  void run(Console& console) override {
    require_known_format(request_.output);
    request_.parts.assign(parts_.begin(), parts_.end());
    request_.duplicates = duplicates_.rules();
    request_.command_line = console.command_line();
    std::vector<std::filesystem::path> files = request_.parts;
    files.push_back(request_.output);
    const OutputStats stats = merge_shards(request_, shared_.start(console, files), console);
    duplicates_.review(stats, console);
    shared_.finish(console, "merge", details_of(stats));
    note_duplicates(stats, console);
    console.conclude(fmt::format("{} parts merged", parts_.size()));
  }

 private:
  std::vector<std::string> parts_;
  MergeRequest request_;
  DuplicateOptions duplicates_;
  SharedOptions shared_;
};

}  // namespace

std::unique_ptr<Command> make_merge_command() { return std::make_unique<MergeCommand>(); }

}  // namespace shrew
