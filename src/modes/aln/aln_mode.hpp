#pragma once

#include "modes/aln/aln_options.hpp"
#include "modes/common/mode.hpp"

namespace shrew {

/// Reports the best end-to-end alignment within the limits of `bwa aln`: `shrew aln`.
class AlnMode final : public Mode {
 public:
  explicit AlnMode(const AlnOptions& options) : options_(options) {}

  [[nodiscard]] Traits traits() const override;
  [[nodiscard]] Needs needs(const IndexShape& shape, bool with_alts) const override;
  void describe(Description& description) const override;
  [[nodiscard]] std::unique_ptr<Mapper> make_mapper(Desk& desk) const override;

 private:
  const AlnOptions options_;
};

}  // namespace shrew
