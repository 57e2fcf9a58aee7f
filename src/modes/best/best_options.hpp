#pragma once

#include "inserts/insert_size.hpp"
#include "modes/common/search_options.hpp"
#include "place/place_options.hpp"
#include "records/record_maker.hpp"
#include "seed/tuning.hpp"

namespace shrew {

struct BestOptions {
  PlaceOptions place{};
  std::optional<InsertModel> insert_model{};  ///< Estimated if not given.
  SearchOptions search{};                     ///< The defaults are in seed/tuning.hpp.
  RecordStyle style{};
  Effort effort{};
};

}  // namespace shrew
