#pragma once

#include "core/sizes.hpp"

namespace shrew {

// Input beyond these is refused before memory is spent on it. docs/files.md states them for users.

/// In a mode that maps long reads, and if the budget allows it.
inline constexpr size_t kLongestRead = 5'000'000;
/// In any other mode. Every plan of memory has buffers for the letters of such a read.
inline constexpr size_t kMaxReadLength = 250'000;
/// The searches for short reads take no longer read. Without a mode for long reads, it passes unmapped.
inline constexpr size_t kLongestShortRead = 10'000;
/// SAM's own limit.
inline constexpr size_t kMaxReadNameLength = 254;
inline constexpr size_t kMaxContigNameLength = 1024;
/// BAM and CRAM hold positions in signed 32 bits.
inline constexpr uint64_t kMaxBamContigLength = (uint64_t{1} << 31) - 1;
/// Enough for any contig that an index can hold.
inline constexpr unsigned kPositionBits = 40;
/// A name with its description or comment. Lines of letters and qualities may have any length. A ReadLimit
/// may allow more of this and the next.
inline constexpr size_t kMaxTitleBytes = 64 * kKiB;
/// The auxiliary fields of one BAM or CRAM record.
inline constexpr size_t kMaxTagBytes = 64 * kKiB;
/// The @RG lines of a BAM or CRAM input. Likewise its @PG and @CO lines, and those that a user adds.
inline constexpr size_t kMaxHeaderLinesBytes = 1 * kMiB;
/// The whole header of a CRAM input, which htslib parses into memory.
inline constexpr size_t kMaxCramHeaderBytes = 1 * kMiB;

}  // namespace shrew
