#include "cli/commands/commands.hpp"
#include "cli/options/query_options.hpp"
#include "query/print_alignments.hpp"

namespace shrew {
namespace {

class HapdivCommand final : public Command {
 public:
  void declare(Arguments& arguments) override {
    query_.declare_files(arguments);
    arguments.number("-a,--window", "The length of a window [101]", windows_.length, 1, 100'000);
    arguments.number("-w,--step", "From the start of one window to the next [50]", windows_.step, 1,
                     1'000'000'000);
    alignment_.declare(arguments);
    query_.declare_shared(arguments);
  }

  void run(Console& console) override {
    const SwOptions options = alignment_.options(true);
    if (static_cast<int>(windows_.length) * options.match < options.least_score)
      throw UsageError("a window of {} bases cannot score {}; lower -m", windows_.length,
                       options.least_score);
    query_.finish(console, "hapdiv", print_diversity(query_.start(console), options, windows_));
  }

 private:
  QueryOptions query_;
  AlignmentOptions alignment_;
  WindowOptions windows_;
};

}  // namespace

std::unique_ptr<Command> make_hapdiv_command() { return std::make_unique<HapdivCommand>(); }

}  // namespace shrew
