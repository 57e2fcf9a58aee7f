#pragma once

#include <string_view>

#include "core/bases.hpp"

namespace shrew {

/// A query, or as much of a long one as is in memory.
struct Stretch {
  std::string_view name;
  Bases bases;
  uint64_t offset = 0;  ///< Of the first base, within the query.
  bool ends_query = true;

  [[nodiscard]] uint64_t end() const { return offset + bases.size(); }
};

}  // namespace shrew
