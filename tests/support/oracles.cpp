#include "support/oracles.hpp"

#include <algorithm>

namespace shrew::test {
namespace {

constexpr int kHuge = 1 << 24;

bool agree(char read, char text) { return read == text && base_of(read) != kAmbiguous; }

}  // namespace

std::vector<int> edits_at_each_start(std::string_view read, std::string_view text) {
  const int length = static_cast<int>(read.size());
  std::vector<int> result(text.size());
  std::vector<int> next(length +
                        1);  // The edits for the read from each offset, and the text from one further on.
  for (int i = 0; i <= length; ++i) next[i] = length - i;
  std::vector<int> column = next;
  for (size_t start = text.size(); start-- > 0; std::swap(column, next)) {
    const int barrier = base_of(text[start]) == kAmbiguous ? kHuge : 0;
    for (int i = length - 1; i >= 0; --i)
      column[i] = std::min({next[i + 1] + (agree(read[i], text[start]) ? 0 : 1) + barrier,
                            next[i] + 1 + barrier, column[i + 1] + 1});
    result[start] = column[0];
  }
  return result;
}

int best_affine_score(std::string_view read, std::string_view text, const Scoring& scoring, Strand strand) {
  std::vector<int> above(text.size() + 1, 0);
  std::vector<int> insertion(text.size() + 1, -kHuge);
  int best = -kHuge;
  for (size_t i = 0; i < read.size(); ++i) {
    std::vector<int> row(text.size() + 1);
    int deletion = -kHuge;
    for (size_t j = 0; j <= text.size(); ++j) {
      insertion[j] = std::max(insertion[j], above[j] - scoring.insertion_open) - scoring.insertion_extend;
      row[j] = insertion[j];
      if (j > 0) {
        deletion = std::max(deletion, row[j - 1] - scoring.deletion_open) - scoring.deletion_extend;
        const int before = std::max(above[j - 1], -scoring.left_clip(strand));
        row[j] = std::max(
            {row[j], deletion, before + (agree(read[i], text[j - 1]) ? scoring.match : -scoring.mismatch)});
      }
      best = std::max(best, row[j] - (i + 1 < read.size() ? scoring.right_clip(strand) : 0));
    }
    above = row;
  }
  return best;
}

Rescored rescore(const SamRecord& record, std::string_view contig, const Scoring& scoring) {
  const Strand strand = record.reversed() ? kReverseStrand : kForwardStrand;
  Rescored result;
  size_t in_read = 0;
  size_t in_contig = record.position;
  bool first = true;
  for (const auto& [length, operation] : record.operations()) {
    if (operation == 'M') {
      for (int i = 0; i < length; ++i) {
        const bool same = agree(record.letters.at(in_read++), contig.at(in_contig++));
        result.edits += same ? 0 : 1;
        result.score += same ? scoring.match : -scoring.mismatch;
      }
    } else if (operation == 'I') {
      result.edits += length;
      result.score -= scoring.insertion_open + length * scoring.insertion_extend;
      in_read += length;
    } else if (operation == 'D') {
      result.edits += length;
      result.score -= scoring.deletion_open + length * scoring.deletion_extend;
      in_contig += length;
    } else {
      result.clip_penalties += first ? scoring.left_clip(strand) : scoring.right_clip(strand);
      in_read += operation == 'S' ? length : 0;
    }
    first = false;
  }
  return result;
}

}  // namespace shrew::test
