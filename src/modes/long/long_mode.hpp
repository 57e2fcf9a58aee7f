#pragma once

#include "modes/common/mode.hpp"
#include "modes/long/long_options.hpp"

namespace shrew {

/// Maps long reads by chaining, and has another mode map the short reads among them. That mode must use the
/// seed table, and accept every read.
class LongMode final : public Mode {
 public:
  explicit LongMode(std::shared_ptr<const Mode> of_short_reads, const LongOptions& options = {})
      : of_short_reads_(std::move(of_short_reads)), options_(options) {}

  [[nodiscard]] Traits traits() const override;
  [[nodiscard]] Needs needs(const IndexShape& shape, bool with_alts) const override;
  void describe(Description& description) const override;
  [[nodiscard]] std::unique_ptr<Mapper> make_mapper(Desk& desk) const override;

 private:
  const std::shared_ptr<const Mode> of_short_reads_;
  const LongOptions options_;
};

}  // namespace shrew
