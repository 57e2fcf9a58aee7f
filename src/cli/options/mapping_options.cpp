#include "cli/options/mapping_options.hpp"

#include <nlohmann/json.hpp>

#include "cli/report/report_details.hpp"
#include "core/reals.hpp"
#include "os/pending_file.hpp"
#include "output/format.hpp"

namespace shrew {
namespace {

InsertModel parse_insert_size(const std::string& text) {
  std::vector<double> numbers;
  for (const std::string_view part : Arguments::split_numbers(text)) {
    const double number = numbers.emplace_back(whole_real(part).value_or(-1));
    if (!(number >= 0 && number <= InsertModel::kLongestGiven) || numbers.size() > 4)
      throw UsageError("'{}' is not MEAN[,SD[,MAX[,MIN]]] with each at most {}", text,
                       InsertModel::kLongestGiven);
  }
  const auto limit = [&](size_t i) {
    return i < numbers.size() ? std::optional<int64_t>(numbers[i]) : std::nullopt;
  };
  const InsertModel model =
      InsertModel::normal(numbers[0], numbers.size() > 1 ? numbers[1] : numbers[0] / 10, limit(2), limit(3));
  if (model.shortest > model.longest) throw UsageError("'{}' leaves no size between MIN and MAX", text);
  return model;
}

Shard parse_shard(const std::string& text) {
  const std::vector<std::string_view> parts = Arguments::split(text, '/');
  if (parts.size() != 2) throw UsageError("'{}' is not I/N, such as 1/8", text);
  const auto count = static_cast<uint32_t>(Arguments::parse_number(parts[1], 1, 1'000'000));
  return {static_cast<uint32_t>(Arguments::parse_number(parts[0], 1, count) - 1), count};
}

}  // namespace

void MappingOptions::declare_files(Arguments& arguments, bool takes_sheet) {
  arguments.positional("INDEX|REF", "An index, or a FASTA whose index is built if it is missing",
                       request.reference);
  arguments.positional("READS",
                       "FASTQ or FASTA, plain or gzipped, or unaligned BAM or CRAM; - is standard input",
                       request.input.reads, !takes_sheet);
  arguments.positional("MATES", "The second reads of the pairs", request.input.mates, false);
  arguments.section("Input and output");
  if (spelling_ == Spelling::kBwa) {
    arguments.text("-o,-f,--output", "OUT",
                   "A .bam, .cram or .paf file, or SAM under any other name [standard output]",
                   request.output);
  } else {
    arguments.text(spelling_ == Spelling::kAln ? "-f,--output" : "-o,--output", "OUT",
                   "A .bam, .sam, .cram or .paf file [SAM on standard output]", request.output);
  }
  arguments.flag("--sort", "Sort by coordinate, add the tags that samtools markdup needs, and write an index",
                 request.header.sorted);
  duplicates_.declare(arguments);
  arguments.flag("--resume", "Keep checkpoints in OUT.partial, and go on from the last if there is one",
                 request.resume);
  arguments.flag("-p,--interleaved", "Neighbours in READS that have one name are a pair",
                 request.input.interleaved);
  arguments.flag(spelling_ == Spelling::kAln ? "-I,--phred64" : "--phred64",
                 "Qualities are Phred+64; convert them", request.input.phred64);
  arguments.text(spelling_ == Spelling::kAln ? "-r,--read-group" : "-R,--read-group", "LINE",
                 "The read group, such as '@RG\\tID:a\\tSM:b'", request.header.read_group);
  arguments.option("-H,--header", "LINE|FILE",
                   "Add a line that starts with @, or a file of them, to the header",
                   [this](const std::string& line) { request.header.extra_lines.push_back(line); });
  arguments.flag("-C,--copy-comment", "Copy each read's comment: as tags, or else as CO:Z",
                 request.input.comments_as_tags);
  arguments.text("--alt", "FILE", "The ALT contigs, by name in its first column [REF.alt, if it is there]",
                 request.alt_list);
  arguments.flag("-j,--ignore-alt", "Treat ALT contigs like any others", request.ignores_alts);
  arguments.option("--shard", "I/N", "Map only share I of N, counted from 1",
                   [this](const std::string& text) { request.shard = parse_shard(text); });
}

void MappingOptions::declare_unmapped(Arguments& arguments) {
  arguments.text(
      "--unmapped", "PREFIX",
      "Also write unmapped reads to PREFIX.fq.gz, or PREFIX_1.fq.gz and PREFIX_2.fq.gz; - streams them",
      request.leftover_prefix);
  arguments.option("--unmapped-if", "both|either", "Which reads of a pair must be unmapped for that [both]",
                   [this](const std::string& rule) {
                     if (rule != "both" && rule != "either")
                       throw UsageError("'{}' is not both or either", rule);
                     unmapped_if_ = rule == "both" ? Leftovers::kBothUnmapped : Leftovers::kEitherUnmapped;
                   });
}

void MappingOptions::declare_scheme(Arguments& arguments) {
  arguments.option("--scheme", "segmented|even|uneven",
                   "The search scheme, which changes the time it takes [by read length]",
                   [this](const std::string& name) {
                     if (name != "segmented" && name != "even" && name != "uneven")
                       throw UsageError("'{}' is not segmented, even or uneven", name);
                     scheme = name == "segmented" ? SchemeKind::kSegmented
                              : name == "even"    ? SchemeKind::kEven
                                                  : SchemeKind::kUneven;
                   });
}

void MappingOptions::declare_insert_size(Arguments& arguments) {
  const auto give = [this](const char* option, const InsertModel& model) {
    if (insert_model && insert_option_ != option)
      throw UsageError("give this or {}, not both", insert_option_);
    insert_model = model;
    insert_option_ = option;
  };
  arguments.option(spelling_ == Spelling::kAln ? "--insert-size" : "-I,--insert-size",
                   "MEAN[,SD[,MAX[,MIN]]]", "The insert size of inward-facing pairs [estimated]",
                   [this, give](const std::string& text) {
                     give(spelling_ == Spelling::kAln ? "--insert-size" : "-I", parse_insert_size(text));
                   });
  arguments.option(
      "--max-insert", "N", "In place of that, call every inward-facing pair of up to N bases proper",
      [give](const std::string& text) {
        give("--max-insert", {.longest = Arguments::parse_number(text, 1, InsertModel::kLongestGiven)});
      });
}

void MappingOptions::declare_search(Arguments& arguments, const std::string& edits_help,
                                    const std::string& default_partials) {
  arguments.section("Search");
  arguments.number("-e,--edits", edits_help, search.edits, 0, kMaxEdits);
  arguments.number("--max-partials",
                   fmt::format("Branches per read and number of edits; 0: no limit [{}]", default_partials),
                   search.max_partials, 0, 1'000'000'000);
  arguments.number("--text-switch", "Verify in the text at this many occurrences or fewer; 0: never [8]",
                   search.text_switch, 0, 1000);
  declare_insert_size(arguments);
}

Resources MappingOptions::start(Console& console, std::string_view command) {
  if (unmapped_if_ && request.leftover_prefix.empty()) throw UsageError("--unmapped-if needs --unmapped");
  if (request.leftovers == Leftovers::kNone && !request.leftover_prefix.empty()) {
    if (request.leftover_prefix == "-" && (request.output.empty() || request.output == "-"))
      throw UsageError("--unmapped - needs -o, since the alignments would go to standard output too");
    request.leftovers = unmapped_if_.value_or(Leftovers::kBothUnmapped);
  }

  request.header.duplicates = duplicates_.rules();
  if (request.header.duplicates && !request.header.sorted) throw UsageError("--markdup needs --sort");
  request.input.runs_commands = request.header.read_group_may_have_gaps = spelling_ == Spelling::kBwa;

  if (spelling_ != Spelling::kBwa && request.rows.empty()) require_known_format(request.output);
  request.on_alts = [this, &console](size_t count, const std::filesystem::path& list) {
    if (spelling_ == Spelling::kBwa) {  // GATK's workflows fail without this line.
      console.log_as_bwa(fmt::format("[M::bwa_idx_load_from_disk] read {} ALT contigs", count));
    } else if (count > 0) {
      console.note(fmt::format("read {} ALT contigs from {}", count, list.string()));
    }
  };
  request.on_mapped = [this, &console, command](const MapReport& report, const OutputStats& stats) {
    finish(console, command, report, stats);
  };
  request.header.command_line = console.command_line();
  Resources resources =
      shared_.start(console, std::array{request.reference, request.input.reads, request.input.mates,
                                        request.output, request.alt_list});
  if (request.input.interleaved && !request.input.mates.empty()) {
    console.warning(fmt::format("-p takes the pairs from {} alone, so {} is ignored",
                                request.input.reads.string(), request.input.mates.string()));
    refuse_to_overwrite(std::array{request.output}, std::array{request.input.mates});
    request.input.mates.clear();
  }
  return resources;
}

nlohmann::ordered_json MappingOptions::report_of(Console& console, std::string_view command,
                                                 const MapReport& report, const OutputStats& stats) {
  duplicates_.review(stats, console);
  return shared_.report_of(console, command, details_of(report, stats));
}

void MappingOptions::note_insert_sizes(Console& console, const MapReport& report) const {
  if (const std::optional<InsertModel>& model = report.insert_model;
      model && report.counts.reads > report.counts.single && request.mode->traits().flags_proper_pairs)
    console.note(fmt::format(
        "proper pairs are {} and {} to {} bases long{}", name_of(model->orientation), model->shortest,
        model->longest,
        model->deviation > 0 ? fmt::format(" (mean {:.1f}, deviation {:.1f})", model->mean, model->deviation)
                             : ""));
  if (!report.uniform_inserts)
    console.note("the input holds pairs of other sizes or orientations too, which were modelled separately");
}

void MappingOptions::finish(Console& console, std::string_view command, const MapReport& report,
                            const OutputStats& stats) {
  shared_.finish(console, command, details_of(report, stats));
  duplicates_.review(stats, console);
  note_duplicates(stats, console);
  const Mode::Traits traits = request.mode->traits();
  const ReadCounts& counts = report.counts;
  if (request.rows.empty()) note_insert_sizes(console, report);
  if (!report.insert_model && traits.given_inserts)
    console.warning(fmt::format("{} has no effect on single reads", insert_option_));
  if (counts.too_short > 0)
    console.note(fmt::format("{} reads are shorter than {} bases, and were left unmapped", counts.too_short,
                             traits.shortest_read));
  if (counts.too_long > 0)
    console.warning(fmt::format("{} reads are longer than {} bases, and were {}", counts.too_long,
                                kLongestShortRead,
                                request.leftovers == Leftovers::kUnsettled ? "handed on" : "left unmapped"));
  if (request.input.interleaved && counts.single > 0 && counts.single == counts.reads) {
    console.warning("-p found no neighbours with one name, so all reads were mapped as single");
  } else if (report.insert_model && counts.single > 0 && request.rows.empty()) {
    console.note(fmt::format("{} reads had no mate, and were mapped as single", counts.single));
  }
  if (counts.cut_short > 0)
    console.warning(fmt::format(
        "--max-partials cut the search short for {} reads; their ZP tags say how far it is complete",
        counts.cut_short));
}

std::string summary_of(const MapReport& report) {
  const ReadCounts& counts = report.counts;
  std::string summary =
      fmt::format("{} reads, {} mapped", counts.reads, count_and_share(counts.mapped, counts.reads));
  if (report.insert_model && (counts.single == 0 || counts.single < counts.reads))
    summary += fmt::format(", {} properly paired", count_and_share(counts.proper, counts.reads));
  if (counts.cut_short > 0) summary += fmt::format(", {} cut short by --max-partials", counts.cut_short);
  return summary;
}

}  // namespace shrew
