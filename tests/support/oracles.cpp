#include "support/oracles.hpp"

#include <algorithm>

namespace shrew::test {
namespace {

constexpr int kHuge = 1 << 24;

bool agree(char read, char text) { return read == text && base_of(read) != kAmbiguous; }

int score_of(char read, char text, const Scoring& scoring) {
  if (base_of(read) == kAmbiguous || base_of(text) == kAmbiguous) return -1;
  return read == text ? scoring.match : -scoring.mismatch;
}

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
  std::vector<int> row(text.size() + 1, -kHuge);
  std::vector<int> insertion(text.size() + 1, -kHuge);
  int best = -kHuge;
  for (size_t i = 0; i < read.size(); ++i) {
    const int start = i == 0 ? 0 : -scoring.left_clip(strand);
    const int finish = i + 1 == read.size() ? 0 : -scoring.right_clip(strand);
    int deletion = -kHuge;
    int diagonal = -kHuge;
    for (size_t j = 1; j <= text.size(); ++j) {
      const int aligned = std::max(diagonal, start) + score_of(read[i], text[j - 1], scoring);
      insertion[j] = std::max(insertion[j], row[j] - scoring.insertion_open) - scoring.insertion_extend;
      deletion = std::max(deletion, row[j - 1] - scoring.deletion_open) - scoring.deletion_extend;
      diagonal = row[j];
      row[j] = std::max({aligned, insertion[j], deletion});
      best = std::max(best, aligned + finish);
    }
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
        const char own = record.letters.at(in_read++);
        const char faced = contig.at(in_contig++);
        result.edits += agree(own, faced) ? 0 : 1;
        result.score += score_of(own, faced, scoring);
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
