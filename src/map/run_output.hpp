#pragma once

#include <functional>

#include "batch/ordered_output.hpp"
#include "io/records.hpp"

namespace shrew {

/// Which reads or pairs are set aside. Only those that the filter leaves unsettled get no records.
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
};

}  // namespace shrew
