#pragma once

#include <condition_variable>
#include <exception>
#include <functional>
#include <mutex>
#include <span>
#include <string>
#include <thread>
#include <vector>

#include "core/sizes.hpp"

namespace shrew {

/// Reads a stream of bytes on threads of its own, a little ahead of whoever needs them.
class ReadAhead {
 public:
  /// Neither part of a Piece is larger.
  static constexpr size_t kPieceBytes = 256 * kKiB;
  static constexpr uint64_t kBytesPerThread = 6 * kPieceBytes;

  /// A stretch of the stream. It is empty only at the end.
  struct Piece {
    std::string plain;
    std::string packed;  ///< If there is any, it has yet to be turned into `plain`.
  };
  using Step = std::function<void(Piece&)>;

  /// One thread at a time calls `fetch`, which must not block for long. Any number call `unpack` at once.
  ReadAhead(unsigned threads, Step fetch, Step unpack);
  ReadAhead(const ReadAhead&) = delete;
  ReadAhead& operator=(const ReadAhead&) = delete;
  ~ReadAhead();

  /// Returns the number of bytes that it has put, which is 0 only at the end. What a step throws is thrown
  /// here, once all that came before has been delivered.
  [[nodiscard]] size_t read(std::span<char> into);
  /// The CPU time that `fetch` has taken.
  [[nodiscard]] double seconds() const;

 private:
  struct Slot {
    Piece piece;
    std::exception_ptr failure;
    bool is_ready = false;
  };

  void work();

  const Step fetch_;
  const Step unpack_;
  std::vector<Slot> ring_;
  mutable std::mutex mutex_;
  std::condition_variable changed_;
  uint64_t fetched_ = 0;
  uint64_t delivered_ = 0;
  size_t delivered_bytes_ = 0;  ///< Of the slot that is next.
  bool is_fetching_ = false;
  bool ended_ = false;
  double seconds_ = 0;
  std::vector<std::thread> threads_;
};

}  // namespace shrew
