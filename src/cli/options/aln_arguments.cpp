#include "cli/options/aln_arguments.hpp"

#include <fmt/ranges.h>

#include "cli/terminal/console.hpp"

namespace shrew {
namespace {

struct RoleOption {
  const char* name;
  MateRole role;
  const char* help;
};
constexpr std::array kRoleOptions = {
    RoleOption{"-0", MateRole::kSingle, "Of a BAM or CRAM input, take the single reads"},
    RoleOption{"-1", MateRole::kFirst, "Take its first reads"},
    RoleOption{"-2", MateRole::kSecond, "Take its second reads"}};

}  // namespace

void AlnArguments::declare_limits(Arguments& arguments) {
  GapRules& gaps = options.gaps;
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
                   kLongestShortRead);
  arguments.number("-l", "The length of the seed, which is the start of any longer read [32]",
                   options.seed.length, 0, Arguments::kHuge);
  arguments.number("-k", "The most differences in the seed [2]", options.seed.most_differences, 0,
                   Arguments::kHuge);
  arguments.number("-M", "Penalty for a mismatch [3]", gaps.mismatch_penalty, 1, Scoring::kMostPenalty);
  arguments.number("-O", "Penalty for the first base of a gap [11]", gaps.open_penalty, 1,
                   Scoring::kMostPenalty);
  arguments.number("-E", "Penalty for each further one [4]", gaps.extend_penalty, 0, Scoring::kMostPenalty);
  arguments.flag("-N", "Count all hits within the limits, and not only those near the best",
                 options.all_strata);
}

void AlnArguments::declare_preparation(Arguments& arguments) {
  arguments.section("Reads, as in bwa aln");
  arguments.number("-q", "Soft-clip a read's tail where its qualities are below N, down to 35 bases [0]",
                   preparation.trim_quality, 0, '~' - '!');
  arguments.number("-B", "Move the first N bases of each read to the tag BC [0]", preparation.barcode_bases,
                   0, ReadPreparation::kLongestBarcode);
  arguments.flag("-Y", "Leave out reads whose comment says that they failed Illumina's filter",
                 preparation.drops_filtered);
  for (const RoleOption& option : kRoleOptions)
    arguments.flag(option.name, option.help, [this, role = option.role] { preparation.choose(role); });
}

void AlnArguments::declare_effort(Arguments& arguments, const Arguments::Handler& on_read_group) {
  const auto ignore = [this](const std::string& option, const std::string& text) {
    (void)Arguments::parse_number(text, 0, Arguments::kHuge);
    without_effect_.insert(option);
  };
  arguments.section("Accepted for bwa aln's sake");
  arguments.option(
      "-R", on_read_group ? "N|LINE" : "N",
      fmt::format("A limit on ties, with no effect{}", on_read_group ? "; or the read group, as in map" : ""),
      [ignore, on_read_group](const std::string& text) {
        on_read_group&& text.starts_with('@') ? on_read_group(text) : ignore("-R", text);
      });
  arguments.option("-d", "N", "A limit on long deletions, with no effect",
                   [ignore](const std::string& text) { ignore("-d", text); });
  arguments.option("-m", "N", "A limit on the search, with no effect",
                   [ignore](const std::string& text) { ignore("-m", text); });
  arguments.flag("-L", "Long gaps near a read's ends, which are allowed anyway",
                 [this] { without_effect_.insert("-L"); });
  arguments.flag("-b", "BAM input, which is recognised anyway", [] {});
  arguments.flag("-c", "Colour space, which the index decides", [] {});
}

void AlnArguments::note_unused(Console& console) const { note_without_effect(without_effect_, console); }

std::string AlnArguments::limits_text() const {
  const GapRules& gaps = options.gaps;
  return fmt::format("-n {} -o {} -e {} -i {} -l {} -k {} -M {} -O {} -E {}{}",
                     options.most_differences ? std::to_string(*options.most_differences)
                                              : fmt::format("{:#}", options.missing_share),
                     gaps.most_gaps, gaps.most_extensions, gaps.end_distance, options.seed.length,
                     options.seed.most_differences, gaps.mismatch_penalty, gaps.open_penalty,
                     gaps.extend_penalty, options.all_strata ? " -N" : "");
}

std::string AlnArguments::preparation_text() const {
  std::string text = fmt::format("-q {} -B {}{}", preparation.trim_quality, preparation.barcode_bases,
                                 preparation.drops_filtered ? " -Y" : "");
  for (const RoleOption& option : kRoleOptions)
    if (preparation.has_chosen(option.role)) text.append(" ").append(option.name);
  return text;
}

void AlnArguments::set_differences(const std::string& text) {
  options.most_differences.reset();
  if (text.find('.') == std::string::npos) {
    options.most_differences = Arguments::parse_number(text, 0, kMaxEdits);
    return;
  }
  options.missing_share = Arguments::parse_real(text);
  if (options.missing_share <= 0 || options.missing_share >= 1)
    throw UsageError("'{}' is neither a whole number nor a share between 0 and 1", text);
}

void note_without_effect(const std::set<std::string>& options, Console& console) {
  if (!options.empty())
    console.note(fmt::format("these options only tune bwa's own algorithm, and have no effect here: {}",
                             fmt::join(options, " ")));
}

}  // namespace shrew
