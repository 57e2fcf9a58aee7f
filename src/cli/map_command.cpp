#include "cli/as_bwa.hpp"
#include "cli/bwa_options.hpp"
#include "cli/commands.hpp"
#include "cli/mapping_options.hpp"
#include "modes/all/all_mode.hpp"
#include "modes/best/best_mode.hpp"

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
    mapping_.declare_files(arguments);
    mapping_.declare_unmapped(arguments);
    mapping_.declare_search(arguments,
                            "The most edits of the pruning search [3, or by read length with --all]",
                            "200, or 0 with --all");
    arguments.flag("--all", "Report every end-to-end alignment within the edit limit", reports_all_);
    arguments.flag("--fast", "Search only the seed table, which loses reads with many differences", is_fast_);
    mapping_.declare_scheme(arguments);
    bwa_.declare(arguments);
    mapping_.declare_shared(arguments);
  }

  void run(Console& console) override {
    const Resources resources = mapping_.start(console, "map");
    bwa_.apply(console);
    mapping_.request.mode = reports_all_ ? all_mode() : best_mode();
    console.conclude(summary_of(map_files(mapping_.request, resources, console)));
  }

 private:
  [[nodiscard]] std::shared_ptr<const Mode> best_mode() {
    if (mapping_.scheme) throw UsageError("--scheme needs --all");
    if (is_fast_ && (mapping_.search.edits || mapping_.search.max_partials))
      throw UsageError("-e and --max-partials do not apply to --fast, which runs no pruning search");
    options_.search = mapping_.search;
    options_.insert_model = mapping_.insert_model;
    return std::make_shared<BestMode>(options_, is_fast_ ? fast_aim() : mapping_aim());
  }

  [[nodiscard]] std::shared_ptr<const Mode> all_mode() const {
    const PlaceOptions& place = options_.place;
    if (is_fast_) throw UsageError("--fast does not apply to --all, which reports every hit within -e");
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
