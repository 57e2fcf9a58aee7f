#include "cli/terminal/bowtie2_slips.hpp"

#include <algorithm>
#include <array>

namespace shrew {

bool looks_like_bowtie2(std::span<const std::string> words) {
  constexpr std::array<std::string_view, 18> kStarts = {
      "--very-", "--sensitive", "--fast-local", "--local",   "--maxins",     "--minins",
      "--rg",    "--no-mixed",  "--no-discord", "--no-unal", "--dovetail",   "--un-",
      "--al-",   "--score-min", "--reorder",    "--phred33", "--no-contain", "--end-to-end"};
  if (words.empty()) return false;
  // In the other commands, such letters mean something else.
  if (words[0] != "map" && words[0] != "mem" && words[0] != "filter" && !words[0].starts_with('-'))
    return false;
  const auto has = [&](std::string_view word) { return std::ranges::find(words, word) != words.end(); };
  const auto is_bowtie2s = [&](const std::string& word) {
    return (word.starts_with("-X") && words[0] != "mem" && words[0] != "map") ||
           std::ranges::any_of(kStarts, [&](std::string_view start) { return word.starts_with(start); });
  };
  const auto index = std::ranges::find(words, "-x");
  const bool names_index = index != words.end() && index + 1 != words.end() && index[1] != "intractg" &&
                           index[1] != "pacbio" && index[1] != "pbref" && index[1] != "ont2d";
  return has("-2") || (names_index && (has("-1") || has("-U") || has("--interleaved"))) ||
         std::ranges::any_of(words, is_bowtie2s);
}

}  // namespace shrew
