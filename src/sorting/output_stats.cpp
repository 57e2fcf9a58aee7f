#include "sorting/output_stats.hpp"

#include "stream/fields.hpp"

namespace shrew {

std::string OutputStats::save() const {
  std::string state;
  append_number(depth, state);
  append_number(lacks_barcodes, state);
  for (const auto& [name, counts] : libraries) {
    append_sized(name, state);
    append_number(counts, state);
  }
  return state;
}

OutputStats OutputStats::restore(std::string_view state) {
  OutputStats stats;
  stats.depth = take_number<std::optional<Depth>>(state);
  stats.lacks_barcodes = take_number<bool>(state);
  while (!state.empty()) {
    const std::string_view name = take_sized(state);
    stats.libraries.emplace_back(name, take_number<DuplicateCounts>(state));
  }
  return stats;
}

}  // namespace shrew
