#pragma once

#include <string>
#include <vector>

#include "inserts/insert_size.hpp"

namespace shrew {

/// A pair whose reads are both placed beyond doubt.
struct SurePair {
  /// For reads on different contigs, or too far apart for any model.
  static constexpr uint16_t kFar = 0xFFFF;

  [[nodiscard]] static SurePair of(FivePrimeEnd first, FivePrimeEnd second);
  [[nodiscard]] Insert insert() const { return {orientation, size}; }

  uint32_t place;  ///< The low bits of its position, which tell copies of a fragment.
  uint16_t size;
  Orientation orientation;
};
static_assert(InsertModel::kLongest < SurePair::kFar);

/// None if the pairs are too few, or come from too few fragments, as with amplicons.
[[nodiscard]] std::optional<PairModel> estimate_pair_model(std::span<const SurePair> pairs);

/// The model of a stream of sure pairs. It rests on the latest of them, and starts afresh where they stop
/// fitting it, as when the files of two libraries have been joined.
class Library {
 public:
  static constexpr size_t kRemembered = 1024;

  void add(const SurePair& pair) { pairs_.push_back(pair); }
  /// Takes in the pairs that were added since the last call. True if model() has changed.
  bool update();

  /// None until there is an estimate. Just after a change of library it holds both the old and the new.
  [[nodiscard]] const std::optional<PairModel>& model() const { return bridge_ ? bridge_ : model_; }
  [[nodiscard]] bool has_changed_library() const { return changed_; }

  void save(std::string& state) const;
  void restore(std::string_view& state);

 private:
  [[nodiscard]] std::optional<size_t> find_change() const;

  std::vector<SurePair> pairs_;
  size_t estimated_ = 0;  ///< The first of pairs_, on which model_ rests.
  std::optional<PairModel> model_;
  std::optional<PairModel> bridge_;
  bool changed_ = false;
};

}  // namespace shrew
