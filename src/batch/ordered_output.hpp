#pragma once

#include <condition_variable>
#include <functional>
#include <map>
#include <mutex>
#include <string>
#include <vector>

#include "core/sizes.hpp"

namespace shrew {

/// The encoded output of a block of reads, or of part of one.
struct OutputText {
  std::string records;  ///< Of the reads that are finished.
  std::string reads;    ///< Those that are set aside.
  std::string gaps;     ///< Where another mapper's records belong among `records`: see hand_over.cpp.
  uint32_t row = 0;     ///< Of all its reads: see ReadRecord::row.

  [[nodiscard]] size_t size() const { return records.size() + reads.size() + gaps.size(); }
  void clear();
};

/// Writes the output of numbered blocks in their order, whichever threads finish them when. Blocks must be
/// started in that order, so that the one whose turn it is always has a thread.
class OrderedOutput {
 public:
  /// A block's text is written in parts of about this size, should it grow that large.
  static constexpr size_t kPieceBytes = 640 * kKiB;
  /// What one thread's text, or one parked text, can hold: strings grow by doubling.
  static constexpr uint64_t kTextBytes = 2 * kPieceBytes;

  /// Up to `most_parked` finished blocks may wait for their turn while their threads go on.
  OrderedOutput(std::function<void(const OutputText&)> write, size_t most_parked)
      : write_(std::move(write)), most_parked_(most_parked) {}

  /// Waits for the block's turn, then writes and empties `text`.
  void write_piece(uint64_t block, OutputText& text);
  /// Ends the block. `text` is left empty.
  void finish_block(uint64_t block, OutputText& text);
  /// Makes all calls return at once from now on. For a thread that fails, since its turn would never end.
  void abandon();

 private:
  void write_and_clear(OutputText& text);

  const std::function<void(const OutputText&)> write_;
  const size_t most_parked_;
  std::mutex mutex_;
  std::condition_variable changed_;
  uint64_t turn_ = 0;
  bool abandoned_ = false;
  std::map<uint64_t, OutputText> parked_;
  std::vector<OutputText> spare_;
};

}  // namespace shrew
