#pragma once

#include <optional>

#include "modes/common/edit_limit.hpp"
#include "search/pruning_search.hpp"

namespace shrew {

/// What a user can say of the pruning search. Each mode has defaults of its own.
struct SearchOptions {
  std::optional<uint32_t> edits;         ///< The most that it allows.
  std::optional<uint32_t> max_partials;  ///< These three are as in PruningOptions.
  uint32_t text_switch = 8;
  Prunings prunings;

  /// `edits`, or else Li and Durbin's limit for a read of this length.
  [[nodiscard]] uint32_t edit_limit(uint32_t read_length) const {
    return std::min(edits ? *edits : default_edits(read_length), read_length - 1);
  }
};

}  // namespace shrew
