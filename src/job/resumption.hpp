#pragma once

#include "batch/tracked_reads.hpp"
#include "job/map_request.hpp"
#include "job/run_output.hpp"
#include "stream/journal.hpp"

namespace shrew {

/// Ties a run with --resume to its journal in OUT.partial.
class Resumption {
 public:
  static constexpr uint64_t kMemoryBytes = Journal::kMemoryBytes + TrackedReads::kMemoryBytes;

  /// Throws a UsageError if a run of `request` could not be resumed.
  static void require_possible(const MapRequest& request);

  /// `header` is whole, and needs no file to be read.
  Resumption(const MapRequest& request, std::vector<std::filesystem::path> outputs, const Manifest& manifest,
             const HeaderOptions& header, const ContigComments& comments, const Resources& resources,
             Observer& observer);

  /// Passes over the reads of `source` that earlier runs have mapped. If they have changed, all progress is
  /// dropped. False if the caller must then open the input again and repeat the call.
  [[nodiscard]] bool catch_up(ReadStream& source);

  [[nodiscard]] Journal& journal() { return journal_; }
  /// The rest of the input.
  [[nodiscard]] ReadStream& reads() { return *reads_; }
  /// Has `output` take checkpoints. `flush` hands all that it has written to the journal.
  void attach(RunOutput& output, std::function<void()> flush);
  /// Once all outputs are complete.
  void publish();

 private:
  void put_mark();

  const MapRequest& request_;
  const Resources resources_;
  Observer& observer_;
  Journal journal_;
  std::unique_ptr<TrackedReads> reads_;
};

}  // namespace shrew
