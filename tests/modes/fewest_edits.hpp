#pragma once

#include <edlib.h>

#include <memory>

#include "support/sam.hpp"

namespace shrew::test {

/// edlib's alignment of all of `letters` from `start` on, which is known to have so many `edits`.
[[nodiscard]] inline SamRecord fewest_edits_from(size_t start, const std::string& letters,
                                                 const std::string& contig, int edits) {
  const std::string text = contig.substr(start, letters.size() + edits);
  const EdlibAlignResult result =
      edlibAlign(letters.data(), static_cast<int>(letters.size()), text.data(), static_cast<int>(text.size()),
                 edlibNewAlignConfig(-1, EDLIB_MODE_SHW, EDLIB_TASK_PATH, nullptr, 0));
  const std::unique_ptr<char, decltype(&std::free)> cigar(
      edlibAlignmentToCigar(result.alignment, result.alignmentLength, EDLIB_CIGAR_STANDARD), std::free);
  edlibFreeAlignResult(result);
  return {.position = static_cast<int64_t>(start), .cigar = cigar.get(), .letters = letters};
}

}  // namespace shrew::test
