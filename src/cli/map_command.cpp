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
    mapping_.declare_unmapped(arguments);
    mapping_.declare_search(arguments,
                            "The most edits of the pruning search [3, or by read length with --all]",
                            "200, or 0 with --all");
    arguments.flag("--all", "Report every end-to-end alignment within the edit limit", request.options.all);
    mapping_.declare_scheme(arguments);
    bwa_.declare(arguments);
    mapping_.declare_shared(arguments);
  }

  void run(Console& console) override {
    const Resources resources = mapping_.start(console, "map");
    bwa_.apply(console);
    if (mapping_.request.options.scheme && !mapping_.request.options.all)
      throw UsageError("--scheme needs --all");
    console.conclude(summary_of(map_files(mapping_.request, resources, console)));
  }

 private:
  const Spelling spelling_;
  MappingOptions mapping_;
  BwaOptions bwa_;
};

}  // namespace

std::unique_ptr<Command> make_map_command() { return std::make_unique<MapCommand>(Spelling::kShrew); }
std::unique_ptr<Command> make_mem_command() { return std::make_unique<MapCommand>(Spelling::kBwa); }

}  // namespace shrew
