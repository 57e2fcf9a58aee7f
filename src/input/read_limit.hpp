#pragma once

#include <fmt/format.h>

#include <functional>
#include <optional>
#include <string>

#include "sam/limits.hpp"
#include "sam/records.hpp"

namespace shrew {

/// What the memory that a long read takes is reckoned by: its bases, and half the bytes of its title and
/// tags. 0 for a read that every plan of memory provides for.
[[nodiscard]] inline uint64_t weight_of(const ReadRecord& read) {
  const uint64_t text_bytes = read.title.size() + read.tags.size();
  if (read.letters.size() <= kLongestShortRead && text_bytes <= 6 * kMaxTagBytes) return 0;
  return read.letters.size() + text_bytes / 2;
}

/// The largest reads that a run takes. Parsers refuse others before they spend memory on them.
struct ReadLimit {
  uint64_t bases = kMaxReadLength;
  uint64_t text_bytes = kMaxTagBytes;  ///< Of a title, or of the tags of a BAM or CRAM record.
  uint64_t weight = UINT64_MAX;        ///< Of a read, or of a pair.
  /// What the user can do about it, if anything.
  std::function<std::string()> advice{};

  [[nodiscard]] std::string too_many_bases() const {
    return with_advice(fmt::format("the read is longer than the limit of {} bases", bases));
  }
  [[nodiscard]] std::string with_advice(const std::string& fault) const {
    return advice ? fault + "; " + advice() : fault;
  }
  /// Why a read or a pair is refused, if it is.
  [[nodiscard]] std::optional<std::string> fault_of(const ReadRecord& read, const ReadRecord* mate) const {
    if (read.letters.size() > bases || (mate != nullptr && mate->letters.size() > bases))
      return too_many_bases();
    if (weight_of(read) + (mate != nullptr ? weight_of(*mate) : 0) <= weight) return std::nullopt;
    return with_advice(mate != nullptr ? "the pair is too large" : "the read is too large with its tags");
  }
};

}  // namespace shrew
