#include <nlohmann/json.hpp>

#include "cli/commands/commands.hpp"
#include "cli/options/shared_options.hpp"
#include "index/index.hpp"
#include "index/index_kind.hpp"
#include "query/verify_index.hpp"
#include "runs_build/verify_runs.hpp"

namespace shrew {
namespace {

class VerifyCommand final : public Command {
 public:
  void declare(Arguments& arguments) override {
    arguments.positional("INDEX", "An index, the FASTA beside it, or a run-length index NAME.fmd", path_);
    arguments.flag("--deep", "Also compare both FM-indices and the seed table with the packed reference",
                   deep_);
    shared_.declare(arguments);
  }

  void run(Console& console) override {
    const bool has_runs = is_run_index(path_);
    const std::filesystem::path index = has_runs ? path_ : index_path_for(path_);
    const Resources resources = shared_.start(console, {&path_, 1});
    has_runs ? verify_runs(index, resources, console) : verify_index(index, deep_, resources, console);
    shared_.finish(console, "verify", {{"deep", deep_}});
    console.conclude(fmt::format("{} is whole", index.string()));
  }

 private:
  std::filesystem::path path_;
  bool deep_ = false;
  SharedOptions shared_;
};

}  // namespace

std::unique_ptr<Command> make_verify_command() { return std::make_unique<VerifyCommand>(); }

}  // namespace shrew
