#pragma once

#include <functional>
#include <optional>

#include "batch/ordered_output.hpp"
#include "genome/contig_comments.hpp"
#include "job/map_report.hpp"
#include "sam/records.hpp"

namespace shrew {

/// Which reads or pairs are set aside. Only those that the mode does not accept get no records.
enum class Leftovers : uint8_t { kNone, kBothUnmapped, kEitherUnmapped, kUnsettled };

/// Where a run's results go.
struct RunOutput {
  /// Appends a record to the text of its block. Called concurrently.
  std::function<void(const OutputRecord&, std::string&)> encode;
  /// Called in input order, by one thread at a time.
  std::function<void(const OutputText&)> write;
  /// If there is one, each thread calls it after it has handed over a block. It takes work off `write`.
  std::function<void()> help_write;
  Leftovers leftovers = Leftovers::kNone;
  /// Appends a read or pair that is set aside to the text of its block. Called concurrently.
  std::function<void(std::span<const ReadRecord>, OutputText&)> on_leftover;
  /// If there is one, it gets the counts of each row, in parts. Called concurrently.
  std::function<void(uint32_t row, const ReadCounts&)> on_counts{};
  /// Little output may wait in scratch: a small share of what has been written.
  bool spares_scratch = false;
  const ContigComments* comments = nullptr;  ///< For XR.

  /// If there is one, it is called now and then and at the end, when all reads that have been taken from the
  /// input have been written. Another run can go on from the `state` that it gets.
  std::function<void(std::string state)> checkpoint{};
  std::optional<double> seconds_between_checkpoints{};  ///< By default that grows as the run goes on.
  std::string_view resumed_state{};
};

}  // namespace shrew
