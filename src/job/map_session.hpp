#pragma once

#include "job/map_runner.hpp"
#include "job/resumption.hpp"
#include "output/alignment_writer.hpp"

namespace shrew {

/// The opened inputs of a run, and its plan. Everything that can be refused is, before any work is done.
class MapSession {
 public:
  using Kept = Journal::Kept;

  /// `extra_bytes` are set aside for the caller. `kept` says whether the writer can take part in checkpoints.
  MapSession(const MapRequest& request, const Resources& resources, uint64_t extra_bytes, Kept kept,
             Observer& observer);

  [[nodiscard]] const Index& index() const { return *index_; }
  [[nodiscard]] bool paired() const { return source_->paired(); }
  /// The caller may add to it until it opens the writer.
  [[nodiscard]] HeaderOptions& header() { return header_; }
  [[nodiscard]] const EngineOptions& engine_options() const { return plan_.engine; }
  /// Null without --resume.
  [[nodiscard]] Journal* journal() { return resumption_ ? &resumption_->journal() : nullptr; }
  /// If an earlier run has completed all outputs: concludes, and returns the report.
  [[nodiscard]] std::optional<MapReport> conclude_if_complete();

  [[nodiscard]] AlignmentWriter& open_writer();
  /// For a caller that writes the records without that.
  [[nodiscard]] const Resources& writer_resources() const { return writer_resources_; }
  [[nodiscard]] Resources completing_resources() const;
  /// `flush` hands all that `output` has written to the journal. `scratch_bytes` stands in for the
  /// writer's. Afterwards, none of the index is resident.
  [[nodiscard]] MapReport run(RunOutput output, std::function<void()> flush,
                              std::function<uint64_t()> scratch_bytes = {});
  /// Has the writer do so, with the memory that the mapping took.
  void complete_output();
  /// Gives the outputs their names.
  void conclude(const MapReport& report);

 private:
  void open_input();
  void plan(const std::filesystem::path& directory, const Manifest& manifest, bool with_alts,
            uint64_t extra_bytes);

  const MapRequest& request_;
  Resources resources_;
  const Kept kept_;
  Observer& observer_;
  const Space space_;
  ContigComments comments_;
  HeaderOptions header_;
  ReadLimit limit_;
  Resources writer_resources_;
  uint64_t completing_bytes_ = 0;
  MemoryPlan plan_;
  std::unique_ptr<ReadInput> source_;
  std::unique_ptr<Index> index_;
  std::optional<Resumption> resumption_;
  std::unique_ptr<AlignmentWriter> writer_;
};

}  // namespace shrew
