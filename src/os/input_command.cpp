#include "os/input_command.hpp"

#include <fcntl.h>
#include <unistd.h>

#include <cerrno>
#include <csignal>

#include "core/error.hpp"
#include "os/spawn.hpp"

namespace shrew {

std::optional<std::string> InputCommand::in(std::string_view argument) {
  const size_t start = argument.find_first_not_of(" \t\n\v\f\r");
  if (start == argument.npos || argument[start] != '<') return std::nullopt;
  return std::string(argument.substr(start + 1));
}

InputCommand::InputCommand(const std::string& command) : name_(fmt::format("'<{}'", command)) {
  if (command.find_first_not_of(" \t\n") == command.npos) throw UsageError("{} holds no command", name_);
  std::array<int, 2> ends{-1, -1};
  int failure = make_pipe(ends);
  if (failure == 0) failure = spawn({"/bin/sh", "-c", command}, {-1, ends[1], -1}, process_);
  close_once(ends[1]);
  output_ = ends[0];
  if (failure == 0) return;
  close_once(output_);
  throw_system_error("run", name_, failure);
}

InputCommand::~InputCommand() {
  close_once(output_);  // For the shell's children, which the signal does not reach.
  if (process_ > 0) ::kill(process_, SIGTERM);
}

InputFile InputCommand::open_output() const {
  const int descriptor = ::fcntl(output_, F_DUPFD_CLOEXEC, 0);
  if (descriptor < 0) throw_system_error("open", name_, errno);
  return {descriptor, std::nullopt};
}

void InputCommand::finish() {
  // A format may end before the output does, and the command would then wait for ever.
  std::array<char, kPageBytes> rest{};
  for (ssize_t count = 1; count != 0;) {
    count = ::read(output_, rest.data(), rest.size());
    if (count < 0 && errno != EINTR) throw_system_error("read", name_, errno);
  }
  if (const std::string fate = wait_for(process_, name_); !fate.empty())
    throw Error("the command {} {}", name_, fate);
}

}  // namespace shrew
