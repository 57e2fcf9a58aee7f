#include "cli/options/duplicate_options.hpp"

#include <utility>

#include "cli/report/report_details.hpp"
#include "sam/tags.hpp"

namespace shrew {

void DuplicateOptions::declare(Arguments& arguments) {
  arguments.flag("--markdup", "Mark duplicates by Picard's rules, library by library", marks_);
  arguments.option("--barcode-tag", "TAG", "Reads that differ in this tag, such as RX, are no duplicates",
                   [this](const std::string& tag) {
                     if (tag.size() != 2 || !starts_with_key(tag))
                       throw UsageError("'{}' is not a tag of two characters, such as RX", tag);
                     barcode_tag_ = tag;
                   });
}

std::optional<DuplicateRules> DuplicateOptions::rules() const {
  if (!marks_ && !barcode_tag_.empty()) throw UsageError("--barcode-tag needs --markdup");
  return marks_ ? std::optional(DuplicateRules{barcode_tag_}) : std::nullopt;
}

void DuplicateOptions::review(const OutputStats& stats, Console& console) {
  if (stats.lacks_barcodes && !std::exchange(has_warned_, true))
    console.warning(fmt::format(
        "no read has the tag {}, so duplicates were found by position alone; tags in FASTQ comments need -C",
        barcode_tag_));
}

void note_duplicates(const OutputStats& stats, Console& console) {
  for (const auto& [library, own] : stats.libraries)
    console.note(fmt::format("{} reads of {} are duplicates",
                             count_and_share(own.unpaired_duplicates + 2 * own.duplicate_pairs,
                                             own.unpaired_reads + 2 * own.pairs),
                             library));
}

}  // namespace shrew
