#include <nlohmann/json.hpp>

#include "cli/commands.hpp"
#include "cli/shared_options.hpp"
#include "index/index.hpp"
#include "query/verify_index.hpp"

namespace shrew {
namespace {

class VerifyCommand final : public Command {
 public:
  void declare(Arguments& arguments) override {
    arguments.positional("INDEX", "An index, or the FASTA beside it", path_);
    arguments.flag("--deep", "Also walk both FM-indices, and compare them with the packed reference", deep_);
    shared_.declare(arguments);
  }

  void run(Console& console) override {
    const std::filesystem::path directory = index_path_for(path_);
    verify_index(directory, deep_, shared_.start(console, {&path_, 1}), console);
    shared_.finish(console, "verify", {{"deep", deep_}});
    console.conclude(fmt::format("{} is whole", directory.string()));
  }

 private:
  std::filesystem::path path_;
  bool deep_ = false;
  SharedOptions shared_;
};

}  // namespace

std::unique_ptr<Command> make_verify_command() { return std::make_unique<VerifyCommand>(); }

}  // namespace shrew
