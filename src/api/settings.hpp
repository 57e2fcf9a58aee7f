#pragma once

#include <shrew/shrew.hpp>

#include "core/error.hpp"
#include "core/resources.hpp"
#include "inserts/insert_size.hpp"
#include "modes/best/best_mode.hpp"
#include "modes/long/long_mode.hpp"
#include "os/allowance.hpp"

namespace shrew {

[[nodiscard]] inline Resources resources_of(const Budget& budget) {
  return {budget.memory, budget.threads > 0 ? budget.threads : usable_cores(), budget.scratch_dir};
}

[[nodiscard]] inline std::optional<InsertModel> model_of(std::optional<InsertSize> size) {
  if (!size) return std::nullopt;
  const auto is_size = [](double bases) { return bases >= 0 && bases <= InsertModel::kLongest; };
  if (!is_size(size->mean) || !is_size(size->deviation))
    throw Error("an insert size and its deviation lie between 0 and {}", InsertModel::kLongest);
  return InsertModel::normal(size->mean, size->deviation, {}, {});
}

/// That of `shrew map`.
[[nodiscard]] inline std::shared_ptr<const Mode> mode_for(std::optional<InsertSize> size) {
  return std::make_shared<LongMode>(std::make_shared<BestMode>(BestOptions{.insert_model = model_of(size)}));
}

}  // namespace shrew
