#pragma once

#include "modes/best/backlog.hpp"
#include "modes/common/mode.hpp"

namespace shrew {

/// Takes each batch through its two rounds, and decides when its stragglers should wait in a Backlog instead.
class BestMapper final : public Mapper {
 public:
  BestMapper(const BestOptions& options, const Aim& aim, const Treatment& treatment, Desk& desk)
      : desk_(desk), setup_(options, aim, treatment, desk.job().index) {}

  void map(const BatchJob& job) override;
  [[nodiscard]] Held held() const override;
  void write_held() override;

 private:
  [[nodiscard]] bool is_worth_putting_off(const Midway& midway) const;
  /// Has the backlog keep the batch. `midway` is null for stragglers that have had their second round.
  void put_off(const BatchJob& job, Results<Placement>& results, const Midway* midway);
  void finish_stragglers();
  void write(Results<Placement>& results);

  Desk& desk_;
  const BestSetup setup_;
  std::unique_ptr<Backlog> backlog_;
  uint64_t held_batches_ = 0;
};

}  // namespace shrew
