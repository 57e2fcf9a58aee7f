#pragma once

#include <functional>
#include <optional>

#include "query/sw_hit.hpp"

namespace shrew {

/// Aligns many queries at once, so that one sweep answers what they all need of the index.
class SwRunner {
 public:
  /// Hears the hits of the query with this number. Called concurrently.
  using Report = std::function<void(size_t query, std::vector<SwHit>)>;
  /// What each thread needs beside the engine and the alignments.
  static constexpr uint64_t kCursorBytes = 1 * kMiB;

  /// The alignments in progress share `memory`.
  SwRunner(Engine& engine, const SwOptions& options, uint64_t memory)
      : engine_(engine), options_(options), memory_(memory) {}

  /// Returns the number of a query that does not fit in memory even on its own, if there is one.
  template <QueryIndex AnyIndex>
  [[nodiscard]] std::optional<size_t> run(const AnyIndex& index, std::span<const Bases> queries,
                                          const Report& report) const;

 private:
  template <QueryIndex AnyIndex>
  class Pass;

  Engine& engine_;
  const SwOptions options_;
  const uint64_t memory_;
};

}  // namespace shrew
