#include "filter/bowtie2_reads.hpp"

#include <fmt/format.h>

#include "place/place_options.hpp"
#include "stream/characters.hpp"

namespace shrew {
namespace {

struct FastqRecord {
  explicit FastqRecord(std::string_view& text)
      : title(take_field(text, '\n')), letters(take_field(text, '\n')) {
    take_field(text, '\n');
    qualities = take_field(text, '\n');
  }

  void append_to(std::string& text) const {
    fmt::format_to(std::back_inserter(text), "{}\n{}\n+\n{}\n", title, letters.empty() ? "N" : letters,
                   letters.empty() ? "!" : qualities);
  }

  std::string_view title;
  std::string_view letters;
  std::string_view qualities;
};

}  // namespace

Overhang overhang_of(Spool& pairs, Orientation orientation) {
  if (orientation == Orientation::kFR) return {};
  Overhang overhang{INT64_MAX, 0};
  for (std::string text; pairs.next(text);) {
    for (std::string_view rest = text; !rest.empty();) {
      const size_t first = FastqRecord(rest).letters.size();
      const size_t second = FastqRecord(rest).letters.size();
      if (std::min(first, second) < kShortestMappedRead) continue;
      const auto bases = static_cast<int64_t>((orientation != Orientation::kFF ? first : 0) +
                                              (orientation != Orientation::kRR ? second : 0));
      overhang = {std::min(overhang.least, bases), std::max(overhang.most, bases)};
    }
  }
  pairs.rewind();
  return overhang.most > 0 ? overhang : Overhang{};
}

std::string fastq_for_bowtie2(std::string_view fastq, bool swaps_mates) {
  std::string text;
  text.reserve(fastq.size());
  while (!fastq.empty()) {
    const FastqRecord first(fastq);
    if (swaps_mates) FastqRecord(fastq).append_to(text);
    first.append_to(text);
  }
  return text;
}

std::string restored_record(std::string_view line, unsigned flag, bool was_empty) {
  constexpr int kFlagColumn = 1;
  constexpr int kLettersColumn = 9;
  constexpr int kQualitiesColumn = 10;
  std::string record;
  for (int column = 0; !line.empty(); ++column) {
    const std::string_view field = take_field(line, '\t');
    if (column > 0) record += '\t';
    if (column == kFlagColumn) {
      record += std::to_string(flag);
    } else {
      record += was_empty && (column == kLettersColumn || column == kQualitiesColumn) ? "*" : field;
    }
  }
  return record;
}

}  // namespace shrew
