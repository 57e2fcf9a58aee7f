#pragma once

#include <string>
#include <vector>

#include "query/occurrences.hpp"

namespace shrew {

struct SwOptions {
  static constexpr uint32_t kUnlimitedBand = ~uint32_t{0};

  int match = 1;
  int mismatch = 3;
  int gap_open = 5;  ///< A gap of k bases costs gap_open + k * gap_extension.
  int gap_extension = 2;
  int least_score = 30;
  uint32_t band = 25;         ///< The cells that each query node keeps.
  uint32_t seed_length = 11;  ///< An alignment ends with this many exact matches.
  /// Align all of the query, and keep a hit for each haplotype. Otherwise keep the best local alignment.
  bool end_to_end = false;

  /// Gapped variants of the best haplotype would fill the usual band, and a seed would hide variants in it.
  [[nodiscard]] static SwOptions for_haplotypes() {
    return {.band = 200, .seed_length = 0, .end_to_end = true};
  }
};

/// One column of an alignment.
struct Column {
  enum Kind : uint8_t { kMatch, kMismatch, kInsertion, kDeletion };

  Kind kind : 2;
  Base base : 2;  ///< Of the reference, on the query's strand. None for an insertion.
};

/// An alignment of a query with a string that occurs in the reference.
struct SwHit {
  int score = 0;
  uint32_t query_begin = 0;
  uint32_t query_hits = 1;  ///< The places in the query at which the same alignment starts.
  uint64_t count = 0;       ///< Of the string's occurrences, less those that a better hit has explained.
  StrandRows rows;
  std::vector<Column> columns;  ///< Along the query.

  [[nodiscard]] size_t columns_of(Column::Kind kind) const {
    return std::ranges::count_if(columns, [kind](Column column) { return column.kind == kind; });
  }
  [[nodiscard]] size_t edits() const { return columns.size() - columns_of(Column::kMatch); }
  [[nodiscard]] size_t query_length() const { return columns.size() - columns_of(Column::kDeletion); }
  [[nodiscard]] size_t reference_length() const { return columns.size() - columns_of(Column::kInsertion); }
  /// The reference's string, or its reverse complement.
  [[nodiscard]] std::string reference_letters(Strand strand) const {
    std::string letters;
    for (size_t i = 0; i < columns.size(); ++i) {
      const Column column = columns[strand == kForwardStrand ? i : columns.size() - 1 - i];
      if (column.kind != Column::kInsertion)
        letters += letter_of(strand == kForwardStrand ? column.base : complement(column.base));
    }
    return letters;
  }
};

}  // namespace shrew
