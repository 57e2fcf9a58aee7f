#pragma once

#include <filesystem>
#include <optional>
#include <string>
#include <vector>

#include "os/file.hpp"

namespace shrew {

/// Another program, started without a shell, with pipes for its standard input and output. Its messages go to
/// a scratch file, so they can never block it. One thread may write while another reads.
class ChildProcess {
 public:
  /// Looks for `command[0]` on the PATH, and throws an Error if it cannot be started.
  ChildProcess(const std::vector<std::string>& command, const std::filesystem::path& scratch_dir);
  ChildProcess(const ChildProcess&) = delete;
  ChildProcess& operator=(const ChildProcess&) = delete;
  ~ChildProcess();

  /// False if the program no longer reads its input.
  [[nodiscard]] bool write(std::string_view bytes) const;
  void close_input();
  /// The next line of output without its line feed, valid until the next call. Nothing at the end.
  [[nodiscard]] std::optional<std::string_view> read_line();

  /// Makes the program end, and with it any write() that waits for it.
  void stop();
  /// Waits for the program to end. Empty if it succeeded, or else what became of it: "exited with status 1".
  [[nodiscard]] std::string wait();
  /// The end of what it has written to standard error.
  [[nodiscard]] std::string last_messages() const;

 private:
  std::string name_;
  File messages_;
  int process_ = -1;
  int input_ = -1;
  int output_ = -1;
  std::string buffer_;
  size_t line_begin_ = 0;
};

}  // namespace shrew
