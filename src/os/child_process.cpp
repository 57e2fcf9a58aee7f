#include "os/child_process.hpp"

#include <sys/wait.h>
#include <unistd.h>

#include <array>
#include <csignal>
#include <utility>

#include "core/error.hpp"
#include "os/spawn.hpp"

namespace shrew {
namespace {

constexpr size_t kReadBytes = 64 * kKiB;
constexpr size_t kLongestLine = 1 * kMiB;
constexpr uint64_t kMessageBytes = 1500;

}  // namespace

ChildProcess::ChildProcess(const std::vector<std::string>& command, const std::filesystem::path& scratch_dir)
    : name_(std::filesystem::path(command.front()).filename()),
      messages_(File::scratch(scratch_dir, Caching::kCached)) {
  std::array<int, 2> input{-1, -1};
  std::array<int, 2> output{-1, -1};
  int failure = make_pipe(input);
  if (failure == 0) failure = make_pipe(output);
  input_ = input[1];
  output_ = output[0];
  if (failure == 0) failure = spawn(command, {input[0], output[1], messages_.descriptor()}, process_);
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

std::string ChildProcess::wait() { return wait_for(process_, name_); }

std::string ChildProcess::last_messages() const {
  const uint64_t size = messages_.size();
  std::string text(std::min(size, kMessageBytes), '\0');
  messages_.read(size - text.size(), std::as_writable_bytes(std::span(text)));
  if (size > text.size()) text.erase(0, text.find('\n') + 1);
  while (text.ends_with('\n')) text.pop_back();
  return text;
}

}  // namespace shrew
