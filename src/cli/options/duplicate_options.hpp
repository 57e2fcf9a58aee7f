#pragma once

#include "cli/terminal/arguments.hpp"
#include "cli/terminal/console.hpp"
#include "sam/sam_header.hpp"
#include "sorting/output_stats.hpp"

namespace shrew {

/// --markdup and --barcode-tag.
class DuplicateOptions {
 public:
  void declare(Arguments& arguments);
  /// None unless duplicates are to be marked.
  [[nodiscard]] std::optional<DuplicateRules> rules() const;
  /// Warns once if the barcode was never seen.
  void review(const OutputStats& stats, Console& console);

 private:
  bool marks_ = false;
  std::string barcode_tag_;
  bool has_warned_ = false;
};

/// One line for each library.
void note_duplicates(const OutputStats& stats, Console& console);

}  // namespace shrew
