#include "cli/options/bwa_options.hpp"

#include <fmt/ranges.h>

#include "cli/terminal/bowtie2_slips.hpp"

namespace shrew {
namespace {

/// Those of minimap2.
constexpr LongScoring kHifiScoring = {
    .match = 1, .mismatch = 4, .deletion = GapCost::from(6, 2), .insertion = GapCost::from(6, 2)};

/// N or N,N.
std::pair<int, int> parse_two(const std::string& text, int64_t least, int64_t most) {
  const std::vector<std::string_view> parts = Arguments::split_numbers(text);
  if (parts.size() > 2) throw UsageError("'{}' is more than two numbers", text);
  return {Arguments::parse_number(parts.front(), least, most),
          Arguments::parse_number(parts.back(), least, most)};
}

}  // namespace

void BwaOptions::declare(Arguments& arguments) {
  declare_scoring(arguments);
  declare_pairing(arguments);
  declare_records(arguments);
  declare_effort(arguments);
}

void BwaOptions::declare_scoring(Arguments& arguments) {
  PlaceOptions& options = options_.place;
  // Pipelines give bwa a huge penalty to forbid something, for which the kernel's largest does as well.
  const int64_t most = spelling_ == Spelling::kBwa ? Arguments::kHuge : Scoring::kMostPenalty;
  const auto penalties = [&](const std::string& name, const std::string& help, Penalties& into, int least) {
    arguments.option(name, "N[,N]", help, [&into, least, most](const std::string& text) {
      const auto [first, second] = parse_two(text, least, most);
      into = {std::min(first, +Scoring::kMostPenalty), std::min(second, +Scoring::kMostPenalty)};
    });
  };
  arguments.section("Scoring, as in bwa mem");
  arguments.number("-A", "Score of a match, which scales -T -B -O -E -L unless they are given [1]", match_, 1,
                   Scoring::kMostMatch);
  arguments.number("-B", "Penalty for a mismatch [4]", mismatch_, 1, most);
  penalties("-O", "Penalty for opening a deletion and an insertion [6,6]", gap_open_, 0);
  penalties("-E", "Penalty for each base of a deletion and an insertion [1,1]", gap_extend_, 1);
  penalties("-L", "Penalty for clipping the 5' and the 3' end [5,5]", clip_, 0);
  arguments.number(
      "-T",
      "The least score to report [30, or less for short reads]; one read of a proper pair may have less",
      options.least_score, spelling_ == Spelling::kBwa ? -Arguments::kHuge : 0, 1'000'000);
  arguments.number("-k", "The shortest match to report, and the shortest read; lower it for primers [19]",
                   options.least_match, 1, kLongestShortRead);
  arguments.number("-w", "Find gaps of up to this many bases, at most 1000 [100]", band_, 0,
                   Arguments::kHuge);
  arguments.option(
      "-x", "PRESET", "Preset scores: map-ont, map-hifi, or bwa's intractg, pacbio or ont2d",
      [this](const std::string& name) {
        if (!std::set<std::string>{"map-ont", "map-hifi", "intractg", "pacbio", "pbref", "ont2d"}.contains(
                name))
          throw UsageError("'{}' is not map-ont, map-hifi, intractg, pacbio or ont2d", name);
        preset_ = name;
      });
}

void BwaOptions::declare_pairing(Arguments& arguments) {
  PlaceOptions& options = options_.place;
  arguments.section("Pairs, as in bwa mem");
  arguments.flag("-S,--no-rescue", "Do not look for a read beside its mate", skips_rescue_);
  arguments.flag("-P,--no-pairing", "Place each read on its own, and flag no pair as proper", skips_pairing_);
  arguments.number("-U", "Penalty for leaving two reads unpaired [from the library, at most 15]",
                   options.unpaired_penalty, 0, Arguments::kHuge);
  arguments.number("-m", "The most places beside which a mate is looked for [50]", options.most_rescues, 0,
                   Arguments::kHuge);
}

void BwaOptions::declare_records(Arguments& arguments) {
  ReportOptions& report = options_.place.report;
  arguments.section("Records, as in bwa mem");
  arguments.flag("-5,--five-prime",
                 "The part of a chimeric read nearest its 5' end is the primary; implies -q",
                 report.five_prime_primary);
  arguments.flag("-q,--keep-mapq", "Do not cap the MAPQ of a supplementary record by the primary's",
                 report.uncapped_supplementary);
  arguments.flag("-Y,--soft-clip", "Soft-clip supplementary records", options_.style.soft_clip_supplementary);
  arguments.flag("-M,--mark-secondary", "Flag supplementary records as secondary",
                 options_.style.supplementary_as_secondary);
  arguments.flag("-a,--secondary",
                 "Write the other hits of a read outside a proper pair as records, and no XA",
                 report.secondary_records);
  arguments.option(
      "-D", "SHARE", "What they need of the best score [0.5]",
      [&report](const std::string& text) { report.secondary_share = Arguments::parse_real(text); });
  arguments.option(
      spelling_ == Spelling::kBwa ? "-h,--xa-limit" : "--xa-limit", "N[,N]",
      "The most hits in XA, without and with one on an ALT contig [5,200]",
      [&report](const std::string& text) {
        const auto [without_alt, with_alt] = parse_two(text, 0, Arguments::kHuge);
        report.list_limits = {static_cast<uint32_t>(without_alt), static_cast<uint32_t>(with_alt)};
      });
  arguments.option("-z", "SHARE", "What hits in XA need of the best score [0.8]",
                   [&report](const std::string& text) { report.list_share = Arguments::parse_real(text); });
  arguments.flag("-u", "Write XB, with scores, in place of XA", options_.style.list_scores);
  arguments.flag("-V", "Write the comment of a contig's FASTA title as XR", request_.wants_comments);
}

void BwaOptions::declare_effort(Arguments& arguments) {
  arguments.section("Accepted for bwa mem's sake, with no effect");
  arguments.option("-K", "N", "Batch size; the output is always deterministic", [](const std::string&) {});
  for (const auto& [name, help] : {std::pair<std::string, std::string>("-c", "Occurrences of a seed"),
                                   {"-d", "Z-drop"},
                                   {"-r", "Reseeding"},
                                   {"-s", "Reseeding"},
                                   {"-y", "Reseeding"},
                                   {"-W", "Chaining"},
                                   {"-G", "Chaining"},
                                   {"-N", "Chaining"},
                                   {"-X", "The overlap from which hits compete; it is a half"},
                                   {"-Q", "The MAPQ formula"},
                                   {"-F", "Debugging"}}) {
    arguments.option(name, "N", help, [this, option = name](const std::string& text) {
      const double value = Arguments::parse_real(text);  // Or a file name could go missing here.
      if (option == "-X" && value > 1) has_bowtie2s_limit_ = true;
      without_effect_.insert(option);
    });
  }
  arguments.flag("-1", "Input on one thread", [this] { without_effect_.insert("-1"); });
}

void BwaOptions::apply_preset() {
  const auto unless_given = [](auto& option, auto value) { option = option.value_or(value); };
  request_.expects_long_reads = true;
  if (preset_ == "map-ont" || preset_ == "map-hifi") {
    const LongScoring scoring = preset_ == "map-ont" ? LongScoring{} : kHifiScoring;
    unless_given(match_, scoring.match);
    unless_given(mismatch_, scoring.mismatch);
    unless_given(gap_open_, std::pair(scoring.deletion.open, scoring.insertion.open));
    unless_given(gap_extend_, std::pair(scoring.deletion.extend, scoring.insertion.extend));
    unless_given(clip_,
                 std::pair(Scoring{}.clip_5_prime * scoring.match, Scoring{}.clip_3_prime * scoring.match));
  } else if (preset_ == "intractg") {
    unless_given(mismatch_, 9);
    unless_given(gap_open_, std::pair(16, 16));
  } else {
    unless_given(mismatch_, 1);
    unless_given(gap_open_, std::pair(1, 1));
    unless_given(clip_, std::pair(0, 0));
    unless_given(options_.place.least_match, preset_ == "ont2d" ? 14U : 17U);
  }
}

/// Under bwa's presets for noisy reads, unrelated bases lose next to nothing, and no alignment would end.
LongOptions BwaOptions::long_options() const {
  const PlaceOptions& place = options_.place;
  LongOptions options{.five_prime_primary = place.report.five_prime_primary,
                      .secondary_records = place.report.secondary_records};
  const bool is_noisy_preset = preset_ == "pacbio" || preset_ == "pbref" || preset_ == "ont2d";
  if (!is_noisy_preset && (has_own_scores_ || !preset_.empty()))
    options.scoring = LongScoring::from(place.scoring);
  if (place.least_score)
    options.least_score = *place.least_score * options.scoring.match / place.scoring.match;
  return options;
}

void BwaOptions::apply(Console& console) {
  PlaceOptions& options = options_.place;
  has_own_scores_ = match_ || mismatch_ || gap_open_ || gap_extend_;
  if (!preset_.empty()) apply_preset();
  Scoring& scoring = options.scoring;
  scoring.match = match_.value_or(scoring.match);
  const int scale = preset_.empty() ? scoring.match : 1;
  const auto set = [&](const Penalties& given, int& first, int& second) {
    std::tie(first, second) = given.value_or(std::pair(first * scale, second * scale));
  };
  scoring.mismatch = std::min(mismatch_.value_or(scoring.mismatch * scale), +Scoring::kMostPenalty);
  set(gap_open_, scoring.deletion_open, scoring.insertion_open);
  set(gap_extend_, scoring.deletion_extend, scoring.insertion_extend);
  set(clip_, scoring.clip_5_prime, scoring.clip_3_prime);
  if (options.least_score) options.least_score = std::max(0, *options.least_score);

  if (band_ > kWidestBand)
    console.note(fmt::format("-w is more than {0}, so gaps of up to {0} bases are found", kWidestBand));
  options.widest_band = kBands[band_number(band_)];

  options.pairs_up = !skips_pairing_;
  if (skips_rescue_) options.most_rescues = 0;
  options.report.uncapped_supplementary |= options.report.five_prime_primary;

  if (has_bowtie2s_limit_)
    console.warning(fmt::format("-X does not limit the insert size. {}", kBowtie2Advice));
  if (!without_effect_.empty())
    console.note(fmt::format("these options only tune bwa's own algorithm, and have no effect here: {}",
                             fmt::join(without_effect_, " ")));
}

}  // namespace shrew
