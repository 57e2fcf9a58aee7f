#pragma once

// A k-mer is a syncmer if the middle one of its inner words has a smaller hash than each of the others. A
// word and its reverse complement have the same hash. Invariant: the choice depends on the k-mer alone, and
// is the same for its reverse complement. A tie chooses nothing, so a run with a period of up to w / 2 has
// none.

#include <span>
#include <vector>

#include "core/read_set.hpp"
#include "index/seed_format.hpp"

namespace shrew {

struct Syncmer {
  SeedKey key;      ///< The same for its reverse complement.
  uint32_t offset;  ///< Of its first base.
  bool reversed;    ///< The key was made from its reverse complement.
};

/// One thread's means to list syncmers, by rising offset. A list is valid until the next call.
class SyncmerFinder {
 public:
  /// It holds this much for each base of the longest string so far.
  static constexpr uint64_t kBytesPerBase = 10;

  explicit SyncmerFinder(const SeedShape& shape) : shape_(shape) {}

  /// Those of `count` packed bases from number `first` on. Eight bytes must be readable from each base on.
  [[nodiscard]] std::span<Syncmer> find(const std::byte* packed, uint64_t first, uint32_t count);
  /// Those of a read as sequenced, less any with an ambiguous base.
  [[nodiscard]] std::span<Syncmer> find(const ReadSet& reads, ReadId read);

 private:
  SeedShape shape_;
  std::vector<uint32_t> hashes_;
  std::vector<Syncmer> found_;
};

}  // namespace shrew
