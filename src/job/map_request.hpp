#pragma once

#include <filesystem>
#include <string>

#include "batch/read_feed.hpp"
#include "input/read_source.hpp"
#include "input/sample_sheet.hpp"
#include "job/map_report.hpp"
#include "job/run_output.hpp"
#include "modes/common/mode.hpp"
#include "sam/sam_header.hpp"
#include "sorting/output_stats.hpp"

namespace shrew {

/// The files and settings of one run of any mode.
struct MapRequest {
  std::filesystem::path reference;  ///< An index, or a FASTA whose index is built if need be.
  ReadSourceOptions input;
  /// If there are any, they name the files in place of `input`. See map_samples.
  std::vector<SheetRow> rows;
  std::filesystem::path output;  ///< Empty for standard output.
  HeaderOptions header;          ///< Its contigs and the input's read groups are filled in.
  std::string leftover_prefix;
  Leftovers leftovers = Leftovers::kNone;
  Shard shard;
  std::filesystem::path alt_list;  ///< By default, the one beside the index.
  bool ignores_alts = false;
  bool wants_comments = false;  ///< Records get their contig's comment as XR.
  /// Hears the number of ALT contigs and the file that lists them, if any, before mapping starts.
  std::function<void(size_t, const std::filesystem::path&)> on_alts;
  std::shared_ptr<const Mode> mode;
  bool expects_long_reads = false;  ///< Even if the first read is short.
  bool resume = false;
  std::optional<double> seconds_between_checkpoints;  ///< See RunOutput.
  /// Is called once the outputs have their names. If it throws, a resumed run has only this left to do.
  std::function<void(const MapReport&, const OutputStats&)> on_mapped;
};

}  // namespace shrew
