#pragma once

#include "modes/best/aim.hpp"
#include "modes/best/treatment.hpp"
#include "modes/common/mode.hpp"

namespace shrew {

/// Reports the best local alignment of each read, as BWA-MEM does: `shrew map` and `shrew mem`.
class BestMode final : public Mode {
 public:
  /// `aim` and `treatment` must outlive it.
  explicit BestMode(const BestOptions& options = {}, const Aim& aim = mapping_aim(),
                    const Treatment& treatment = no_treatment())
      : options_(options), aim_(aim), treatment_(treatment) {}

  [[nodiscard]] Traits traits() const override;
  [[nodiscard]] Needs needs(const IndexShape& shape, bool with_alts) const override;
  void describe(Description& description) const override;
  [[nodiscard]] std::unique_ptr<Mapper> make_mapper(Desk& desk) const override;

 private:
  const BestOptions options_;
  const Aim& aim_;
  const Treatment& treatment_;
};

}  // namespace shrew
