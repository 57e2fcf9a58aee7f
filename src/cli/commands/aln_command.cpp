#include "cli/commands/commands.hpp"
#include "cli/options/aln_arguments.hpp"
#include "cli/options/mapping_options.hpp"
#include "modes/aln/aln_mode.hpp"

namespace shrew {
namespace {

class AlnCommand final : public Command {
 public:
  void declare(Arguments& arguments) override {
    mapping_.declare_files(arguments);
    mapping_.declare_unmapped(arguments);
    auto& [first, second] = mapping_.request.input.color_qualities;
    arguments.text("--quals", "FILE", "The qualities of READS, if that is .csfasta [the .qual beside it]",
                   first);
    arguments.text("--mate-quals", "FILE", "The same for MATES", second);
    aln_.declare_limits(arguments);
    mapping_.declare_scheme(arguments);
    aln_.declare_preparation(arguments);
    declare_records(arguments);
    aln_.declare_effort(arguments,
                        [this](const std::string& line) { mapping_.request.header.read_group = line; });
    mapping_.declare_shared(arguments);
  }

  void run(Console& console) override {
    MapRequest& request = mapping_.request;
    if (!request.input.color_qualities[1].empty() && request.input.mates.empty())
      throw UsageError("--mate-quals needs MATES");
    aln_.options.scheme = mapping_.scheme.value_or(aln_.options.scheme);
    aln_.options.insert_model = mapping_.insert_model;
    ReadPreparation& preparation = aln_.preparation;
    preparation.unpairs =
        preparation.has_chosen(MateRole::kFirst) != preparation.has_chosen(MateRole::kSecond);
    request.input.preparations = {preparation, preparation};
    request.mode = std::make_shared<AlnMode>(aln_.options);
    const Resources resources = mapping_.start(console, "aln");
    aln_.note_unused(console);
    console.conclude(summary_of(map_files(request, resources, console)));
  }

 private:
  void declare_records(Arguments& arguments) {
    arguments.section("Records and pairs, as in bwa samse and sampe");
    arguments.number("--xa-limit", "The most other hits in XA; a read with more has none [3]",
                     aln_.options.most_listed, 0, AlnOptions::kMostListed);
    mapping_.declare_insert_size(arguments);
    arguments.flag("-s,--no-rescue", "Do not look for a read beside its mate",
                   [this] { aln_.options.rescues = false; });
  }

  MappingOptions mapping_{Spelling::kAln};
  AlnArguments aln_;
};

}  // namespace

std::unique_ptr<Command> make_aln_command() { return std::make_unique<AlnCommand>(); }

}  // namespace shrew
