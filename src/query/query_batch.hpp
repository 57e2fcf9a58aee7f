#pragma once

#include <functional>
#include <vector>

#include "input/query_reader.hpp"
#include "os/memory_map.hpp"
#include "query/stretch.hpp"

namespace shrew {

/// The queries that are in flight together. A long one may be spread over many batches.
class QueryBatch {
 public:
  /// The memory that a job takes for a stretch of this many bases, apart from the batch's own.
  using Cost = std::function<uint64_t(uint64_t bases)>;

  /// A batch, with what its job takes, stays within about `most_bytes`.
  QueryBatch(QueryReader& reader, uint64_t most_bytes, Cost cost);

  /// Reads on until the batch takes `wanted_bytes`. If the last stretch left its query unfinished, its bases
  /// from `keep_from` on begin the new batch. False at the end of the input.
  [[nodiscard]] bool refill(uint64_t wanted_bytes, size_t keep_from);
  [[nodiscard]] std::span<const Stretch> stretches() const { return stretches_; }

  [[nodiscard]] uint64_t queries_read() const { return queries_read_; }
  [[nodiscard]] uint64_t bases_read() const { return bases_read_; }

 private:
  void start_stretch(std::string_view name, Bases bases, uint64_t offset);
  void read_some();
  [[nodiscard]] uint64_t bytes_of(const Stretch& stretch) const;

  QueryReader& reader_;
  const uint64_t most_bytes_;
  const Cost cost_;
  MemoryMap text_;  ///< Each name, followed by its bases.
  size_t text_size_ = 0;
  std::vector<Stretch> stretches_;
  std::string_view unused_letters_;
  bool ended_ = false;
  uint64_t queries_read_ = 0;
  uint64_t bases_read_ = 0;
};

}  // namespace shrew
