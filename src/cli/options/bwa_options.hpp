#pragma once

#include <set>

#include "cli/terminal/arguments.hpp"
#include "cli/terminal/console.hpp"
#include "job/map_request.hpp"
#include "modes/best/best_options.hpp"
#include "modes/long/long_options.hpp"

namespace shrew {

/// The options that `map` and `mem` take from `bwa mem`, and that `filter` lacks.
class BwaOptions {
 public:
  BwaOptions(MapRequest& request, BestOptions& options, Spelling spelling)
      : request_(request), options_(options), spelling_(spelling) {}

  void declare(Arguments& arguments);
  /// Works out what depends on several options, and notes those that have no effect.
  void apply(Console& console);
  /// After that.
  [[nodiscard]] LongOptions long_options() const;

 private:
  /// A penalty that a preset gives, or else -A scales, unless it is given itself.
  using Penalties = std::optional<std::pair<int, int>>;

  void declare_scoring(Arguments& arguments);
  void declare_pairing(Arguments& arguments);
  void declare_records(Arguments& arguments);
  void declare_effort(Arguments& arguments);
  void apply_preset();

  MapRequest& request_;
  BestOptions& options_;
  const Spelling spelling_;
  std::string preset_;
  std::optional<int> match_;
  std::optional<int> mismatch_;
  int band_ = kWideBand;
  Penalties gap_open_;
  Penalties gap_extend_;
  Penalties clip_;
  bool has_own_scores_ = false;
  bool skips_rescue_ = false;
  bool skips_pairing_ = false;
  bool has_bowtie2s_limit_ = false;
  std::set<std::string> without_effect_;
};

}  // namespace shrew
