#include "cli/options/query_options.hpp"

#include <nlohmann/json.hpp>

namespace shrew {

void QueryOptions::declare_files(Arguments& arguments) {
  arguments.positional("INDEX", "A FASTA (indexed if need be), an index, or NAME.fmd", files_.index);
  arguments.positional("QUERIES", "FASTA or FASTQ, plain or gzipped; - is standard input", files_.queries);
  arguments.text("-o,--output", "OUT", "A text file [standard output]", files_.output);
}

QuerySession::Context QueryOptions::start(Console& console) {
  return {files_, shared_.start(console, std::array{files_.index, files_.queries, files_.output}), console};
}

void QueryOptions::finish(Console& console, std::string_view command, const QueryReport& report) {
  shared_.finish(console, command,
                 {{"threads", report.threads},
                  {"index_resident", report.resident},
                  {"index_bytes_read", report.index_bytes_read},
                  {"batches", report.batches},
                  {"queries", report.queries},
                  {"bases", report.bases},
                  {"lines", report.lines}});
  console.conclude(fmt::format("{} queries, {} bases, {} lines", report.queries, report.bases, report.lines));
}

void AlignmentOptions::declare(Arguments& arguments) {
  constexpr int kMostMatch = 10;
  constexpr int kMostPenalty = 100;
  arguments.section("Alignment");
  arguments.number("-N,--band", "Cells kept for each query node; 0: all [25, or 200 end to end]", band_, 0,
                   1'000'000);
  arguments.number("-k,--seed", "Exact matches that an alignment must end with [11, or 0 end to end]",
                   seed_length_, 0, 1000);
  arguments.number("-m,--least-score", "The least score to report [30]", given_.least_score, 0, 1'000'000);
  arguments.number("-A", "Score of a match [1]", given_.match, 1, kMostMatch);
  arguments.number("-B", "Penalty for a mismatch [3]", given_.mismatch, 1, kMostPenalty);
  arguments.number("-O", "Penalty for opening a gap [5]", given_.gap_open, 0, kMostPenalty);
  arguments.number("-E", "Penalty for each base of a gap [2]", given_.gap_extension, 1, kMostPenalty);
}

SwOptions AlignmentOptions::options(bool end_to_end) const {
  if (end_to_end && band_ == 0) throw UsageError("-N cannot be 0 end to end, where it also limits the hits");
  const SwOptions defaults = end_to_end ? SwOptions::for_haplotypes() : SwOptions{};
  SwOptions options = given_;
  options.end_to_end = end_to_end;
  options.band = band_ == 0 ? SwOptions::kUnlimitedBand : band_.value_or(defaults.band);
  options.seed_length = seed_length_.value_or(defaults.seed_length);
  return options;
}

}  // namespace shrew
