#pragma once

#include <memory>

#include "index/index.hpp"
#include "query/occurrences.hpp"
#include "runs/run_index.hpp"

namespace shrew {

/// Locates the first few occurrences of many strings in one go. Each layout samples its suffix array in its
/// own way.
class SiteFinder {
 public:
  /// The most that may be asked for of one string.
  static constexpr uint64_t kMostSites = 100'000'000;

  [[nodiscard]] static std::unique_ptr<SiteFinder> of(Engine& engine, const Index& index);
  [[nodiscard]] static std::unique_ptr<SiteFinder> of(Engine& engine, const RunIndex& index);
  virtual ~SiteFinder() = default;

  /// Asks for up to `most` sites of a string of `length` bases. They will be the next of those that run()
  /// returns.
  void add(const StrandRows& rows, uint64_t length, uint64_t most);
  void add(Strand strand, Row row, uint64_t length) {
    start(size_, strand, row, length);
    ++size_;
  }
  [[nodiscard]] size_t size() const { return size_; }
  /// Afterwards the finder is empty, and may be used again.
  [[nodiscard]] std::vector<Site> run();

 private:
  virtual void start(uint32_t number, Strand strand, Row row, uint64_t length) = 0;
  virtual void locate(std::span<Site> sites) = 0;

  uint32_t size_ = 0;
};

}  // namespace shrew
