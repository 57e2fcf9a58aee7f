#pragma once

#include <optional>
#include <string>
#include <string_view>

#include "os/input_file.hpp"

namespace shrew {

/// A shell command whose output is an input, which `bwa mem` takes as '<command' in place of a file. It has
/// this process's standard input and standard error.
class InputCommand {
 public:
  /// The command, if `argument` starts with '<' after any blanks.
  [[nodiscard]] static std::optional<std::string> in(std::string_view argument);

  explicit InputCommand(const std::string& command);
  InputCommand(const InputCommand&) = delete;
  InputCommand& operator=(const InputCommand&) = delete;
  /// Asks the command to end, if it has not.
  ~InputCommand();

  [[nodiscard]] const std::string& name() const { return name_; }
  [[nodiscard]] InputFile open_output() const;
  /// Call it once, when its output has been read. Throws an Error if the command has failed.
  void finish();

 private:
  std::string name_;
  int process_ = -1;
  int output_ = -1;
};

}  // namespace shrew
