// What the options of `bwa aln` do to reads before they are aligned.

#pragma once

#include <array>
#include <string>

#include "sam/records.hpp"
#include "sam/tags.hpp"

namespace shrew {

/// What a record says about its own place in a pair.
enum class MateRole : uint8_t { kUnstated, kSingle, kFirst, kSecond };

/// Which reads of one file are taken, and which of their bases. By default, all.
struct ReadPreparation {
  static constexpr uint32_t kLongestBarcode = 63;

  uint32_t roles = 0;           ///< If not 0, it has a bit for each MateRole to take.
  bool unpairs = false;         ///< The flags of a BAM or CRAM record then make no pair.
  bool drops_filtered = false;  ///< Those that failed Illumina's filter. This needs their titles.
  uint32_t barcode_bases = 0;   ///< So many of a read's first bases move to the tag BC.
  uint32_t trim_quality = 0;    ///< See ReadTrimmer.

  void choose(MateRole role) { roles |= 1U << static_cast<int>(role); }
  [[nodiscard]] bool has_chosen(MateRole role) const { return (roles >> static_cast<int>(role) & 1) != 0; }
  [[nodiscard]] bool takes(const ReadRecord& read, MateRole role) const;
};

/// Takes barcodes off reads, and marks their poor tails. A tail is the one in which the qualities fall
/// furthest short of `trim_quality` in sum. The tag XC gives the length that is left.
class ReadTrimmer {
 public:
  ReadTrimmer(const ReadPreparation& first, const ReadPreparation& second) : preparations_{first, second} {}

  /// `mate` may be null. The new tags last until the next call.
  void trim(ReadRecord& read, ReadRecord* mate);

 private:
  void take_barcode(ReadRecord& read, size_t bases);
  void add_tags(ReadRecord& read, TagBuffer& tags) const;

  const std::array<ReadPreparation, 2> preparations_;
  std::string barcode_;  ///< Of both reads of a pair.
  std::array<TagBuffer, 2> tags_;
};

}  // namespace shrew
