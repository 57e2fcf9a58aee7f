#pragma once

#include <fmt/format.h>

#include "inserts/insert_size.hpp"
#include "modes/common/search_options.hpp"
#include "records/record_maker.hpp"
#include "stream/fields.hpp"

namespace shrew {

/// The text of some options, by which a checkpoint knows its run. Take a struct apart with a structured
/// binding, which stops compiling when an option is added and not listed.
class Description {
 public:
  template <class... Values>
  void add(const Values&... values) {
    (add_one(values), ...);
  }
  [[nodiscard]] const std::string& text() const { return text_; }

 private:
  template <class Value>
  void add_one(const Value& value) {
    if constexpr (std::is_enum_v<Value>) {
      add_one(static_cast<int>(value));
    } else {
      append_sized(fmt::format("{}", value), text_);
    }
  }
  template <class Value>
  void add_one(const std::optional<Value>& value) {
    add_one(value.has_value());
    if (value) add_one(*value);
  }
  void add_one(const Scoring& scoring) {
    const auto& [match, mismatch, deletion, deleted, insertion, inserted, clip_5, clip_3] = scoring;
    add(match, mismatch, deletion, deleted, insertion, inserted, clip_5, clip_3);
  }
  void add_one(const InsertModel& model) {
    const auto& [orientation, shortest, longest, mean, deviation] = model;
    add(orientation, shortest, longest, mean, deviation);
  }
  void add_one(const SearchOptions& search) {
    const auto& [edits, max_partials, text_switch, prunings] = search;
    add(edits, max_partials, text_switch);  // Only tests change the prunings.
  }
  void add_one(const RecordStyle& style) {
    const auto& [soft_clip, as_secondary, bare_secondaries, list_scores, names_program] = style;
    add(soft_clip, as_secondary, bare_secondaries, list_scores, names_program);
  }

  std::string text_;
};

}  // namespace shrew
