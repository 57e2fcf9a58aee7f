#pragma once

#include "cli/options/duplicate_options.hpp"
#include "cli/options/shared_options.hpp"
#include "job/map_files.hpp"

namespace shrew {

/// What `map`, `mem`, `aln` and `filter` have in common: their files, the header, the search, and how a run
/// is summed up.
class MappingOptions {
 public:
  explicit MappingOptions(Spelling spelling) : spelling_(spelling) {}

  MapRequest request;
  /// These go into the options of whichever mode the command gives `request`.
  SearchOptions search;
  std::optional<SchemeKind> scheme;
  std::optional<InsertModel> insert_model;

  /// `takes_sheet` leaves it to the command to ask for READS.
  void declare_files(Arguments& arguments, bool takes_sheet = false);
  void declare_unmapped(Arguments& arguments);
  void declare_scheme(Arguments& arguments);
  void declare_insert_size(Arguments& arguments);
  /// -e has another meaning in each command, and --max-partials another default.
  void declare_search(Arguments& arguments, const std::string& edits_help,
                      const std::string& default_partials);
  void declare_shared(Arguments& arguments) { shared_.declare(arguments, spelling_); }

  /// The request gets its mode afterwards.
  [[nodiscard]] Resources start(Console& console, std::string_view command);
  /// What --report would hold. It also warns of what `stats` show.
  [[nodiscard]] nlohmann::ordered_json report_of(Console& console, std::string_view command,
                                                 const MapReport& report, const OutputStats& stats);

 private:
  void note_insert_sizes(Console& console, const MapReport& report) const;
  /// Writes the report, and notes the insert size and anything that the user should know of.
  void finish(Console& console, std::string_view command, const MapReport& report, const OutputStats& stats);

  const Spelling spelling_;
  SharedOptions shared_;
  DuplicateOptions duplicates_;
  std::optional<Leftovers> unmapped_if_;
  std::string insert_option_;  ///< The option that gave insert_model.
};

/// How many reads there were, and how they were mapped.
[[nodiscard]] std::string summary_of(const MapReport& report);

}  // namespace shrew
