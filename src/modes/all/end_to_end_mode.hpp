#pragma once

#include "modes/common/mode.hpp"

namespace shrew {

struct EndToEndOptions {
  SearchOptions search{};  ///< By default the edits follow the read's length.
  std::optional<InsertModel> insert_model{};
};

/// The rule of Salavert et al. (2015), for `shrew filter --end-to-end`. It places a read if that has an
/// end-to-end alignment within the edit limit and all its best ones have been found, and a pair if that holds
/// for both reads. The others get no record.
class EndToEndMode final : public Mode {
 public:
  explicit EndToEndMode(const EndToEndOptions& options);

  [[nodiscard]] Traits traits() const override;
  [[nodiscard]] Needs needs(const IndexShape& shape, bool with_alts) const override;
  void describe(Description& description) const override;
  [[nodiscard]] std::unique_ptr<Mapper> make_mapper(Desk& desk) const override;

 private:
  EndToEndOptions options_;
};

}  // namespace shrew
