#include "cli/commands/commands.hpp"
#include "cli/options/query_options.hpp"
#include "query/print_matches.hpp"
#include "query/site_finder.hpp"

namespace shrew {
namespace {

class CountCommand final : public Command {
 public:
  void declare(Arguments& arguments) override {
    query_.declare_files(arguments);
    arguments.number("-p,--positions", "Also print up to N positions of each query [0]", options_.most_sites,
                     0, SiteFinder::kMostSites);
    query_.declare_shared(arguments);
  }

  void run(Console& console) override {
    query_.finish(console, "count",
                  print_matches(query_.start(console), options_, {MatchOutput::Kind::kCounts}));
  }

 private:
  QueryOptions query_;
  MatchOptions options_;
};

}  // namespace

std::unique_ptr<Command> make_count_command() { return std::make_unique<CountCommand>(); }

}  // namespace shrew
