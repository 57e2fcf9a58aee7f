#include "os/child_process.hpp"

#include <fcntl.h>
#include <spawn.h>
#include <sys/wait.h>
#include <unistd.h>

#include <array>
#include <csignal>
#include <cstring>
#include <utility>

#include "core/error.hpp"
#include "os/platform.hpp"

namespace shrew {
namespace {

constexpr size_t kReadBytes = 64 * kKiB;
constexpr size_t kLongestLine = 1 * kMiB;
constexpr uint64_t kMessageBytes = 1500;

void close_once(int& descriptor) {
  if (descriptor >= 0) ::close(std::exchange(descriptor, -1));
}

}  // namespace

ChildProcess::ChildProcess(const std::vector<std::string>& command, const std::filesystem::path& scratch_dir)
    : name_(std::filesystem::path(command.front()).filename()),
      messages_(File::scratch(scratch_dir, Caching::kCached)) {
  std::array<int, 2> input{-1, -1};
  std::array<int, 2> output{-1, -1};
  int failure = ::pipe(input.data()) == 0 && ::pipe(output.data()) == 0 ? 0 : errno;
  for (const int end : {input[0], input[1], output[0], output[1]}) ::fcntl(end, F_SETFD, FD_CLOEXEC);
  input_ = input[1];
  output_ = output[0];

  posix_spawn_file_actions_t actions;
  ::posix_spawn_file_actions_init(&actions);
  ::posix_spawn_file_actions_adddup2(&actions, input[0], STDIN_FILENO);
  ::posix_spawn_file_actions_adddup2(&actions, output[1], STDOUT_FILENO);
  ::posix_spawn_file_actions_adddup2(&actions, messages_.descriptor(), STDERR_FILENO);
  // shrew ignores SIGPIPE, but the program must die of it if shrew goes away.
  posix_spawnattr_t attributes;
  ::posix_spawnattr_init(&attributes);
  sigset_t signals;
  sigemptyset(&signals);
  sigaddset(&signals, SIGPIPE);
  ::posix_spawnattr_setsigdefault(&attributes, &signals);
  ::posix_spawnattr_setflags(&attributes, POSIX_SPAWN_SETSIGDEF);

  std::vector<char*> arguments(command.size() + 1);
  for (size_t i = 0; i < command.size(); ++i) arguments[i] = const_cast<char*>(command[i].c_str());
  if (failure == 0)
    failure = ::posix_spawnp(&process_, arguments[0], &actions, &attributes, arguments.data(),
                             platform::environment());
  ::posix_spawnattr_destroy(&attributes);
  ::posix_spawn_file_actions_destroy(&actions);
  close_once(input[0]);
  close_once(output[1]);
  if (failure == 0) return;
  close_once(input_);
  close_once(output_);
  if (failure == ENOENT) throw Error("cannot run {}: it is not installed, or not on the PATH", name_);
  throw_system_error("run", name_, failure);
}

ChildProcess::~ChildProcess() {
  stop();
  close_input();
  if (process_ > 0) ::waitpid(process_, nullptr, 0);
}

bool ChildProcess::write(std::string_view bytes) const {
  while (!bytes.empty()) {
    const ssize_t count = ::write(input_, bytes.data(), bytes.size());
    if (count < 0 && errno != EINTR) return false;
    if (count > 0) bytes.remove_prefix(count);
  }
  return true;
}

void ChildProcess::close_input() { close_once(input_); }

std::optional<std::string_view> ChildProcess::read_line() {
  size_t end = 0;
  while ((end = buffer_.find('\n', line_begin_)) == std::string::npos) {
    buffer_.erase(0, std::exchange(line_begin_, 0));
    const size_t held = buffer_.size();
    if (held > kLongestLine) throw Error("{} wrote a line of more than {}", name_, format_size(kLongestLine));
    buffer_.resize(held + kReadBytes);
    const ssize_t count = ::read(output_, &buffer_[held], kReadBytes);
    if (count < 0 && errno != EINTR) throw_system_error("read the output of", name_, errno);
    buffer_.resize(held + std::max<ssize_t>(count, 0));
    if (count == 0) return std::nullopt;  // What is left is a line that the program did not finish.
  }
  const size_t begin = std::exchange(line_begin_, end + 1);
  return std::string_view(buffer_).substr(begin, end - begin);
}

void ChildProcess::stop() {
  close_once(output_);  // For the children of a wrapper script, which the signal does not reach.
  if (process_ > 0) ::kill(process_, SIGKILL);
}

std::string ChildProcess::wait() {
  int status = 0;
  while (::waitpid(process_, &status, 0) < 0)
    if (errno != EINTR) throw_system_error("wait for", name_, errno);
  process_ = -1;
  if (WIFSIGNALED(status))
    return fmt::format("was killed by signal {} ({})", WTERMSIG(status), ::strsignal(WTERMSIG(status)));
  return WEXITSTATUS(status) == 0 ? "" : fmt::format("exited with status {}", WEXITSTATUS(status));
}

std::string ChildProcess::last_messages() const {
  const uint64_t size = messages_.size();
  std::string text(std::min(size, kMessageBytes), '\0');
  messages_.read(size - text.size(), std::as_writable_bytes(std::span(text)));
  if (size > text.size()) text.erase(0, text.find('\n') + 1);
  while (text.ends_with('\n')) text.pop_back();
  return text;
}

}  // namespace shrew
