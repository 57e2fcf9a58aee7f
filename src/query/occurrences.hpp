#pragma once

#include <algorithm>

#include "core/read_set.hpp"
#include "search/locator.hpp"

namespace shrew {

/// The forward rows of a string and of its reverse complement, by Strand.
using StrandRows = std::array<Interval, 2>;

[[nodiscard]] inline uint64_t count_of(const StrandRows& rows) { return rows[0].count + rows[1].count; }

/// Where a string occurs on either strand. The index holds one strand, so the other is searched as the
/// reverse complement, which grows at the opposite end and so in the other index.
struct Occurrences {
  std::array<BiInterval, 2> strands;

  [[nodiscard]] uint64_t count() const { return strands[0].count + strands[1].count; }
  [[nodiscard]] StrandRows rows() const {
    return {strands[0].rows(Direction::kForward), strands[1].rows(Direction::kForward)};
  }
};

/// One occurrence. `position` is its leftmost on the reference, whichever the strand.
struct Site {
  Strand strand;
  Position position;

  bool operator<(const Site& other) const {
    return std::pair(strand, position) < std::pair(other.strand, other.position);
  }
};

/// Locates the first few occurrences of many strings in one go.
class SiteFinder {
 public:
  /// The most that may be asked for of one string.
  static constexpr uint64_t kMostSites = 100'000'000;

  SiteFinder(Engine& engine, const Index& index) : engine_(engine), locator_(engine, index) {}

  /// Asks for up to `most` sites. They will be the next of those that run() returns.
  void add(const StrandRows& rows, uint64_t most);
  [[nodiscard]] size_t size() const { return size_; }
  /// Afterwards the finder is empty, and may be used again.
  [[nodiscard]] std::vector<Site> run();

 private:
  Engine& engine_;
  Locator locator_;
  uint32_t size_ = 0;
};

}  // namespace shrew
