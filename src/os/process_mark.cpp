#include "os/process_mark.hpp"

#include <fcntl.h>
#include <fmt/format.h>
#include <sys/stat.h>
#include <unistd.h>

#include <array>
#include <cerrno>
#include <charconv>
#include <climits>
#include <csignal>
#include <iterator>
#include <sstream>
#include <vector>

namespace shrew {
namespace {

/// Empty on a system that has no such file.
std::string kernel_text(const std::string& path) {
  const int descriptor = ::open(path.c_str(), O_RDONLY | O_CLOEXEC);
  if (descriptor < 0) return {};
  std::array<char, 1024> text{};
  const ssize_t count = ::read(descriptor, text.data(), text.size());
  ::close(descriptor);
  return {text.data(), count > 0 ? static_cast<size_t>(count) : 0};
}

std::string machine_name() {
  if (std::string boot = kernel_text("/proc/sys/kernel/random/boot_id"); !boot.empty()) return boot;
  std::array<char, 256> host{};
  (void)::gethostname(host.data(), host.size() - 1);
  return host.data();
}

struct ProcessStatus {
  uint64_t birth = 0;
  bool is_zombie = false;
};

ProcessStatus status_of_process(uint64_t id) {
  // Counted from the field after the command's name, which may hold anything.
  constexpr size_t kState = 0;
  constexpr size_t kThreads = 17;
  constexpr size_t kStartTime = 19;
  const std::string text = kernel_text(fmt::format("/proc/{}/stat", id));
  std::istringstream rest(text.substr(text.rfind(')') + 1));
  const std::vector<std::string> fields(std::istream_iterator<std::string>(rest), {});
  if (fields.size() <= kStartTime) return {};
  return {std::stoull(fields[kStartTime]), fields[kState] == "Z" && fields[kThreads] == "1"};
}

}  // namespace

ProcessMark ProcessMark::own(uint64_t flock) {
  struct stat space {};
  const auto id = static_cast<uint64_t>(::getpid());
  return {std::hash<std::string>()(machine_name()),
          ::stat("/proc/self/ns/pid", &space) == 0 ? static_cast<uint64_t>(space.st_ino) : 0, id,
          status_of_process(id).birth, flock};
}

std::string ProcessMark::text() const {
  return fmt::format("{:x}-{:x}-{:x}-{:x}-{:x}-", machine, container, id, birth, flock);
}

std::optional<ProcessMark> ProcessMark::parse(std::string_view text) {
  ProcessMark mark;
  for (uint64_t* field : {&mark.machine, &mark.container, &mark.id, &mark.birth, &mark.flock}) {
    const size_t dash = text.find('-');
    if (dash == text.npos || std::from_chars(text.data(), text.data() + dash, *field, 16).ec != std::errc())
      return std::nullopt;
    text.remove_prefix(dash + 1);
  }
  return mark.id > 0 && mark.id <= INT_MAX ? std::optional(mark) : std::nullopt;
}

ProcessMark::Fate ProcessMark::fate_of(const ProcessMark& other) const {
  if (other.machine != machine) return Fate::kUnknown;
  // Containers cannot see each other's processes, but on one machine flock does exclude.
  if (other.container != container) return flock != 0 && other.flock == flock ? Fate::kEnded : Fate::kUnknown;
  if (::kill(static_cast<pid_t>(other.id), 0) != 0 && errno == ESRCH) return Fate::kEnded;
  const ProcessStatus status = status_of_process(other.id);
  if (status.birth == 0 || other.birth == 0) return Fate::kUnknown;
  return status.is_zombie || status.birth != other.birth ? Fate::kEnded : Fate::kAlive;
}

}  // namespace shrew
