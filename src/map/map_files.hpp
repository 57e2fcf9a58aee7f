#pragma once

#include <filesystem>
#include <string>

#include "io/alignment_writer.hpp"
#include "io/read_source.hpp"
#include "map/map_runner.hpp"

namespace shrew {

/// The files and settings of one run of `shrew map`.
struct MapRequest {
  std::filesystem::path reference;  ///< An index, or a FASTA whose index is built if need be.
  ReadSourceOptions input;
  std::filesystem::path output;  ///< Empty for standard output.
  HeaderOptions header;          ///< Its contigs and the input's read groups are filled in.
  std::string leftover_prefix;
  Leftovers leftovers = Leftovers::kNone;
  Shard shard;
  std::filesystem::path alt_list;  ///< By default, the one beside the index.
  bool ignores_alts = false;
  bool wants_comments = false;  ///< ReportOptions::comments is filled in.
  /// Hears the number of ALT contigs and the file that lists them, if any, before mapping starts.
  std::function<void(size_t, const std::filesystem::path&)> on_alts;
  MapOptions options;
};

/// The opened inputs of a run, and its plan. Everything that can be refused is, before any work is done.
class MapSession {
 public:
  /// `extra_bytes` are set aside for the caller.
  MapSession(const MapRequest& request, const Resources& resources, uint64_t extra_bytes, Observer& observer);

  [[nodiscard]] const Index& index() const { return *index_; }
  [[nodiscard]] bool paired() const { return source_->paired(); }
  /// The caller may add to it until it opens the writer.
  [[nodiscard]] HeaderOptions& header() { return header_; }
  [[nodiscard]] std::unique_ptr<AlignmentWriter> open_writer() const;
  [[nodiscard]] const EngineOptions& engine_options() const { return plan_.engine; }
  /// Afterwards, none of the index is resident.
  [[nodiscard]] MapReport run(const RunOutput& output);

 private:
  const MapRequest& request_;
  Observer& observer_;
  ContigComments comments_;
  HeaderOptions header_;
  Resources writer_resources_;
  MemoryPlan plan_;
  std::unique_ptr<ReadSource> source_;
  std::unique_ptr<Index> index_;
};

/// Runs `shrew map`, or `shrew filter` with --rest.
MapReport map_files(const MapRequest& request, const Resources& resources, Observer& observer);

}  // namespace shrew
