#pragma once

#include <set>

#include "cli/terminal/arguments.hpp"
#include "input/read_source.hpp"
#include "modes/aln/aln_options.hpp"

namespace shrew {

/// The options of `bwa aln` that `shrew aln`, the link and a .sai file share.
class AlnArguments {
 public:
  AlnOptions options;
  ReadPreparation preparation;

  void declare_limits(Arguments& arguments);
  void declare_preparation(Arguments& arguments);
  /// `on_read_group` gets an -R that is no number. Without it, that is an error.
  void declare_effort(Arguments& arguments, const Arguments::Handler& on_read_group = {});
  /// Says which of the given options have no effect.
  void note_unused(Console& console) const;

  /// As options that would set them again.
  [[nodiscard]] std::string limits_text() const;
  [[nodiscard]] std::string preparation_text() const;

 private:
  void set_differences(const std::string& text);

  std::set<std::string> without_effect_;
};

/// Prints a note unless `options` is empty.
void note_without_effect(const std::set<std::string>& options, Console& console);

}  // namespace shrew
