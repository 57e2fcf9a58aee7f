#pragma once

#include "input/read_limit.hpp"

namespace shrew {

/// Reads that come from files, with what a plan has to know of them.
class ReadInput : public ReadStream {
 public:
  /// It holds for all reads that next() is yet to give.
  virtual void set_limit(const ReadLimit& limit) = 0;
  /// Of the longest read that starts a file, until next() is called.
  [[nodiscard]] virtual size_t first_length() const = 0;
  /// The @RG, @PG and @CO lines that go with the reads, each ending in a line feed.
  [[nodiscard]] virtual std::string_view header_lines() const = 0;
  /// Roughly. Pipes count for nothing.
  [[nodiscard]] virtual uint64_t expected_bam_bytes() const = 0;
  /// See ByteReader::inflate_ahead.
  virtual void inflate_ahead(unsigned most_threads) = 0;
  /// The CPU time of what they cannot share, for the file of a pair that takes longer.
  [[nodiscard]] virtual double seconds_ahead() const = 0;
  /// The most that it holds in memory.
  [[nodiscard]] virtual uint64_t memory_bytes() const = 0;
};

}  // namespace shrew
