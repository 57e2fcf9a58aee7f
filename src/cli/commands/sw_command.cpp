#include "cli/commands/commands.hpp"
#include "cli/options/query_options.hpp"
#include "query/print_alignments.hpp"
#include "query/site_finder.hpp"

namespace shrew {
namespace {

class SwCommand final : public Command {
 public:
  void declare(Arguments& arguments) override {
    query_.declare_files(arguments);
    arguments.flag("-e,--end-to-end", "Align each query whole, and print every haplotype with its count",
                   end_to_end_);
    arguments.number("-p,--positions", "Print up to N positions of each hit [1]", paf_.most_sites, 1,
                     SiteFinder::kMostSites);
    arguments.flag("-u,--unaligned", "Print a line for a query without a hit too", paf_.unaligned);
    arguments.flag("--seq", "Add the bases of the reference as tag rs", paf_.sequence);
    alignment_.declare(arguments);
    query_.declare_shared(arguments);
  }

  void run(Console& console) override {
    const SwOptions options = alignment_.options(end_to_end_);
    query_.finish(console, "sw", print_alignments(query_.start(console), options, paf_));
  }

 private:
  QueryOptions query_;
  AlignmentOptions alignment_;
  PafOptions paf_;
  bool end_to_end_ = false;
};

}  // namespace

std::unique_ptr<Command> make_sw_command() { return std::make_unique<SwCommand>(); }

}  // namespace shrew
