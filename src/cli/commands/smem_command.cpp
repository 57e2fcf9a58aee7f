#include "cli/commands/commands.hpp"
#include "cli/options/query_options.hpp"
#include "query/print_matches.hpp"
#include "query/site_finder.hpp"

namespace shrew {
namespace {

class SmemCommand final : public Command {
 public:
  void declare(Arguments& arguments) override {
    query_.declare_files(arguments);
    constexpr int64_t kMost = int64_t{1} << kCoordinateBits;
    arguments.number("-l,--least-length", "The least length of a match [19]", options_.least_length, 1,
                     kMost);
    arguments.number("-c,--least-count", "The least number of occurrences of a match [1]",
                     options_.least_count, 1, kMost);
    arguments.number("-p,--positions", "Also print up to N positions of each match [0]", options_.most_sites,
                     0, SiteFinder::kMostSites);
    arguments.number("--gap", "Instead, print the runs of at least N bases that no match covers", least_gap_,
                     1, kMost);
    arguments.flag("--cov", "Instead, print how many bases of each query the matches cover", coverage_);
    query_.declare_shared(arguments);
  }

  void run(Console& console) override {
    using Kind = MatchOutput::Kind;
    if (std::ranges::count(std::array{least_gap_.has_value(), coverage_, options_.most_sites > 0}, true) > 1)
      throw UsageError("-p, --gap and --cov each choose the output, so only one can be given");
    const MatchOutput output{least_gap_  ? Kind::kGaps
                             : coverage_ ? Kind::kCoverage
                                         : Kind::kMatches,
                             least_gap_.value_or(1)};
    query_.finish(console, "smem", print_matches(query_.start(console), options_, output));
  }

 private:
  QueryOptions query_;
  MatchOptions options_;
  std::optional<uint64_t> least_gap_;
  bool coverage_ = false;
};

}  // namespace

std::unique_ptr<Command> make_smem_command() { return std::make_unique<SmemCommand>(); }

}  // namespace shrew
