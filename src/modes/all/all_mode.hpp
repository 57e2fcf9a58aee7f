#pragma once

#include "modes/common/mode.hpp"

namespace shrew {

struct AllOptions {
  SearchOptions search{};  ///< By default the edits follow the read's length, and branches have no limit.
  std::optional<SchemeKind> scheme{};  ///< By default it follows the read.
  Scoring scoring{};                   ///< Only for AS.
  std::optional<InsertModel> insert_model{};
  bool pairs_up = true;  ///< Otherwise no pair is proper.
};

/// Reports every end-to-end alignment within the edit limit: `shrew map --all`.
class AllMode final : public Mode {
 public:
  explicit AllMode(const AllOptions& options) : options_(options) {}

  [[nodiscard]] Traits traits() const override;
  [[nodiscard]] Needs needs(const IndexShape& shape, bool with_alts) const override;
  void describe(Description& description) const override;
  [[nodiscard]] std::unique_ptr<Mapper> make_mapper(Desk& desk) const override;

 private:
  const AllOptions options_;
};

}  // namespace shrew
