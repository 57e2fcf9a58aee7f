#pragma once

#include <condition_variable>
#include <exception>
#include <functional>
#include <mutex>
#include <span>
#include <thread>
#include <vector>

#include "core/sizes.hpp"

namespace shrew {

/// Reads a stream of bytes on a thread of its own, a little ahead of whoever needs them.
class ReadAhead {
 public:
  static constexpr uint64_t kMemoryBytes = 1 * kMiB;
  /// Returns the number of bytes that it has put, which is 0 only at the end. It must not block for long.
  using Source = std::function<size_t(std::span<char>)>;

  explicit ReadAhead(Source source);
  ReadAhead(const ReadAhead&) = delete;
  ReadAhead& operator=(const ReadAhead&) = delete;
  ~ReadAhead();

  /// As the source would. What that throws is thrown here, once all that came before has been delivered.
  [[nodiscard]] size_t read(std::span<char> into);
  /// The CPU time that the source has taken.
  [[nodiscard]] double seconds() const;

 private:
  void fill();

  const Source source_;
  std::vector<char> ring_;
  mutable std::mutex mutex_;
  std::condition_variable changed_;
  uint64_t filled_ = 0;
  uint64_t delivered_ = 0;
  bool ended_ = false;
  std::exception_ptr failure_;
  double seconds_ = 0;
  std::thread thread_;
};

}  // namespace shrew
