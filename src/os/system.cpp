#include "os/system.hpp"

#include <fcntl.h>
#include <sys/resource.h>
#include <sys/stat.h>
#include <unistd.h>

#include <algorithm>
#include <csignal>
#include <cstdlib>
#include <ctime>
#include <sstream>
#include <string>

#include "core/error.hpp"
#include "os/allowance.hpp"
#include "os/file.hpp"
#include "os/memory_map.hpp"
#include "os/platform.hpp"

namespace shrew {
namespace {

rusage own_usage() {
  rusage usage{};
  ::getrusage(RUSAGE_SELF, &usage);
  return usage;
}

int64_t nanoseconds(const timespec& time) { return time.tv_sec * 1'000'000'000 + time.tv_nsec; }

platform::FileTimes file_times(const std::filesystem::path& path, bool follow_link) {
  struct stat status {};
  if ((follow_link ? ::stat(path.c_str(), &status) : ::lstat(path.c_str(), &status)) != 0)
    throw_system_error("examine", path.string(), errno);
  return platform::times_of(status);
}

extern "C" void report_bus_error(int /*signal*/) {
  constexpr std::string_view kMessage =
      "shrew: cannot read a mapped index file: it was truncated while in use, or its disk failed\n";
  [[maybe_unused]] const ssize_t written = ::write(STDERR_FILENO, kMessage.data(), kMessage.size());
  ::_exit(1);
}

}  // namespace

uint64_t peak_resident_bytes() {
  // Unlike getrusage's, this figure does not carry over from the program that started this one.
  const std::optional<uint64_t> kibibytes = number_in("/proc/self/status", "VmHWM:");
  return kibibytes ? *kibibytes * kKiB : own_usage().ru_maxrss * platform::peak_memory_unit();
}

double cpu_seconds() {
  const rusage usage = own_usage();
  return static_cast<double>(usage.ru_utime.tv_sec + usage.ru_stime.tv_sec) +
         static_cast<double>(usage.ru_utime.tv_usec + usage.ru_stime.tv_usec) / 1e6;
}

double thread_cpu_seconds() {
  timespec time{};
  ::clock_gettime(CLOCK_THREAD_CPUTIME_ID, &time);
  return static_cast<double>(nanoseconds(time)) / 1e9;
}

bool standard_error_is_terminal() { return ::isatty(STDERR_FILENO) != 0; }

int64_t change_time(const std::filesystem::path& path) {
  return std::max(nanoseconds(file_times(path, true).changed), nanoseconds(file_times(path, false).changed));
}

int64_t modification_time(const std::filesystem::path& path) {
  return nanoseconds(file_times(path, true).modified);
}

void drop_from_cache(const std::filesystem::path& path) {
  const File file = File::open(path);
  // It may fail on a read-only file system, which has nothing to write.
  (void)platform::sync_data(file.descriptor());
  file.evict();
}

bool maps_in_huge_pages(const File& file) {
  constexpr uint64_t kHugeBytes = 2 * kMiB;
  constexpr uint64_t kPlaces = 8;
  const auto huge_bytes = [] {
    return number_in("/proc/self/smaps_rollup", "FilePmdMapped:").value_or(0) * kKiB;
  };
  const uint64_t stride = round_down(file.size() / kPlaces, kHugeBytes);
  const uint64_t before = huge_bytes();
  uint64_t missed = stride > 0 ? 0 : kPlaces;
  for (uint64_t place = 0; place < kPlaces && missed < 2; ++place) {
    const MemoryMap sample = MemoryMap::of_file(file, place * stride, kHugeBytes, MemoryMap::Pages::kHuge);
    if (sample.data() == nullptr || sample.populate(0, kPageBytes) != 0 || huge_bytes() < before + kHugeBytes)
      ++missed;
  }
  return missed < 2;
}

void touch(const std::filesystem::path& path) { ::utimensat(AT_FDCWD, path.c_str(), nullptr, 0); }

void prepare_process() {
  platform::tame_allocator();
  std::signal(SIGBUS, report_bus_error);
  std::signal(SIGPIPE, SIG_IGN);
  std::signal(SIGXFSZ, SIG_IGN);
}

void end_by_broken_pipe() {
  std::signal(SIGPIPE, SIG_DFL);
  std::raise(SIGPIPE);
}

std::vector<std::filesystem::path> programs_on_path(std::string_view name) {
  const char* const search_path = std::getenv("PATH");
  std::istringstream directories(search_path != nullptr ? search_path : "/usr/bin:/bin");
  std::vector<std::filesystem::path> programs;
  for (std::string directory; std::getline(directories, directory, ':');) {
    const std::filesystem::path program = std::filesystem::path(directory.empty() ? "." : directory) / name;
    std::error_code ignored;
    if (std::filesystem::is_regular_file(program, ignored) && ::access(program.c_str(), X_OK) == 0)
      programs.push_back(program);
  }
  return programs;
}

}  // namespace shrew
