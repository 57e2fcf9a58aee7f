#include <fmt/ranges.h>

#include <set>

#include "cli/commands.hpp"
#include "cli/mapping_options.hpp"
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
    declare_limits(arguments);
    declare_records(arguments);
    declare_effort(arguments);
    mapping_.declare_shared(arguments);
  }

  void run(Console& console) override {
    MapRequest& request = mapping_.request;
    if (!request.input.color_qualities[1].empty() && request.input.mates.empty())
      throw UsageError("--mate-quals needs MATES");
    options_.scheme = mapping_.scheme.value_or(options_.scheme);
    options_.insert_model = mapping_.insert_model;
    request.mode = std::make_shared<AlnMode>(options_);
    const Resources resources = mapping_.start(console, "aln");
    if (!without_effect_.empty())
      console.note(fmt::format("these options only tune bwa's own algorithm, and have no effect here: {}",
                               fmt::join(without_effect_, " ")));
    console.conclude(summary_of(map_files(request, resources, console)));
  }

 private:
  void declare_limits(Arguments& arguments) {
    GapRules& gaps = options_.gaps;
    arguments.section("Limits, as in bwa aln");
    arguments.option("-n", "N|SHARE",
                     "The most differences; or, with a point in it, the share of reads that may have more at "
                     "2% errors [0.04]",
                     [this](const std::string& text) { set_differences(text); });
    arguments.number("-o", "The most gaps [1]", gaps.most_gaps, 0, GapRules::kMostGaps);
    arguments.option(
        "-e", "N", "The most further bases of gaps, which then are no differences; -1: each is one [-1]",
        [&gaps](const std::string& text) {
          gaps.most_extensions = std::max<int64_t>(0, Arguments::parse_number(text, -1, kMaxEdits / 2));
        });
    arguments.number("-i", "No gap lies within this many bases of an end [5]", gaps.end_distance, 0,
                     kLongestMappedRead);
    arguments.number("-l", "The length of the seed, which is the start of any longer read [32]",
                     options_.seed.length, 0, Arguments::kHuge);
    arguments.number("-k", "The most differences in the seed [2]", options_.seed.most_differences, 0,
                     Arguments::kHuge);
    arguments.number("-M", "Penalty for a mismatch [3]", gaps.mismatch_penalty, 1, Scoring::kMostPenalty);
    arguments.number("-O", "Penalty for the first base of a gap [11]", gaps.open_penalty, 1,
                     Scoring::kMostPenalty);
    arguments.number("-E", "Penalty for each further one [4]", gaps.extend_penalty, 0, Scoring::kMostPenalty);
    arguments.flag("-N", "Count all hits within the limits, and not only those near the best",
                   options_.all_strata);
    mapping_.declare_scheme(arguments);
  }

  void declare_records(Arguments& arguments) {
    arguments.section("Records and pairs, as in bwa samse and sampe");
    arguments.number("--xa-limit", "The most other hits in XA; a read with more has none [3]",
                     options_.most_listed, 0, 2000);
    mapping_.declare_insert_size(arguments);
    arguments.flag("-s,--no-rescue", "Do not look for a read beside its mate",
                   [this] { options_.rescues = false; });
  }

  void declare_effort(Arguments& arguments) {
    arguments.section("Accepted for bwa aln's sake");
    arguments.option("-R", "N|LINE", "A limit on ties, with no effect; or the read group, as in map",
                     [this](const std::string& text) {
                       if (text.starts_with('@')) {
                         mapping_.request.header.read_group = text;
                       } else {
                         ignore("-R", text);
                       }
                     });
    arguments.option("-d", "N", "A limit on long deletions, with no effect",
                     [this](const std::string& text) { ignore("-d", text); });
    arguments.option("-m", "N", "A limit on the search, with no effect",
                     [this](const std::string& text) { ignore("-m", text); });
    arguments.flag("-b", "BAM input, which is recognised anyway", [] {});
    arguments.flag("-c", "Colour space, which the index decides", [] {});
    arguments.option("-q", "0", "Trimming by quality, which must be off", [](const std::string& text) {
      if (text != "0")
        throw UsageError("shrew does not trim reads: do that first, as with cutadapt -q {}", text);
    });
  }

  void ignore(const std::string& option, const std::string& text) {
    (void)Arguments::parse_number(text, 0, Arguments::kHuge);
    without_effect_.insert(option);
  }

  void set_differences(const std::string& text) {
    options_.most_differences.reset();
    if (text.find('.') == std::string::npos) {
      options_.most_differences = Arguments::parse_number(text, 0, kMaxEdits);
      return;
    }
    options_.missing_share = Arguments::parse_real(text);
    if (options_.missing_share <= 0 || options_.missing_share >= 1)
      throw UsageError("'{}' is neither a whole number nor a share between 0 and 1", text);
  }

  MappingOptions mapping_{Spelling::kAln};
  AlnOptions options_;
  std::set<std::string> without_effect_;
};

}  // namespace

std::unique_ptr<Command> make_aln_command() { return std::make_unique<AlnCommand>(); }

}  // namespace shrew
