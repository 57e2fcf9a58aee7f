#include "os/system.hpp"

#include <fcntl.h>
#include <sys/resource.h>
#include <sys/stat.h>
#include <tbb/info.h>
#include <unistd.h>

#include <algorithm>
#include <csignal>
#include <cstdlib>
#include <ctime>
#include <fstream>
#include <limits>
#include <sstream>
#include <string>

#include "core/error.hpp"
#include "os/file.hpp"
#include "os/platform.hpp"

namespace shrew {
namespace {

constexpr uint64_t kUnlimited = std::numeric_limits<uint64_t>::max();

/// The number that follows `key` in a file, or that the file starts with if `key` is empty.
std::optional<uint64_t> number_in(const std::filesystem::path& path, std::string_view key = {}) {
  std::ifstream file(path);
  for (std::string word; !key.empty() && file >> word && word != key;) {
  }
  uint64_t number = 0;
  return file >> number ? std::optional(number) : std::nullopt;
}

struct CgroupFiles {
  std::string_view mount;
  std::array<std::string_view, 2> limits;
  std::string_view in_use_key;  ///< In memory.stat. It leaves out the page cache, which would make way.
};

uint64_t room_in_cgroup(const std::filesystem::path& root, const CgroupFiles& files,
                        std::filesystem::path group) {
  uint64_t room = kUnlimited;
  // Every ancestor's limit holds too. In a container the group's own path is missing, and the top one is it.
  for (group = group.relative_path();; group = group.parent_path()) {
    const std::filesystem::path directory = root / files.mount / group;
    const uint64_t in_use = number_in(directory / "memory.stat", files.in_use_key).value_or(0);
    for (const std::string_view name : files.limits)
      if (const std::optional<uint64_t> limit = number_in(directory / name))
        room = std::min(room, *limit - std::min(*limit, in_use));
    if (group.empty()) return room;
  }
}

uint64_t room_in_cgroups(const std::filesystem::path& root) {
  constexpr CgroupFiles kVersion1{
      "sys/fs/cgroup/memory", {"memory.limit_in_bytes", "memory.soft_limit_in_bytes"}, "total_rss"};
  constexpr CgroupFiles kVersion2{"sys/fs/cgroup", {"memory.max", "memory.high"}, "anon"};
  uint64_t room = kUnlimited;
  std::ifstream groups(root / "proc/self/cgroup");
  for (std::string line; std::getline(groups, line);) {  // number:controllers:path
    const size_t first_colon = line.find(':');
    const size_t second_colon = line.find(':', first_colon + 1);
    if (second_colon == std::string::npos) continue;
    const std::string controllers = line.substr(first_colon + 1, second_colon - first_colon - 1);
    if (controllers.empty() || controllers.find("memory") != std::string::npos)
      room = std::min(room, room_in_cgroup(root, controllers.empty() ? kVersion2 : kVersion1,
                                           line.substr(second_colon + 1)));
  }
  return room;
}

uint64_t number_in_environment(const char* name) {
  const char* const text = std::getenv(name);
  return text != nullptr ? std::strtoull(text, nullptr, 10) : 0;
}

uint64_t slurm_allocation() {
  uint64_t mebibytes = number_in_environment("SLURM_MEM_PER_NODE");
  if (mebibytes == 0) {
    const uint64_t per_task = number_in_environment("SLURM_CPUS_PER_TASK");
    const uint64_t cpus = per_task > 0 ? per_task : number_in_environment("SLURM_CPUS_ON_NODE");
    mebibytes = number_in_environment("SLURM_MEM_PER_CPU") * std::max<uint64_t>(1, cpus);
  }
  return mebibytes > 0 ? mebibytes * kMiB : kUnlimited;
}

uint64_t soft_limit(int resource) {
  rlimit limit{};
  return ::getrlimit(resource, &limit) == 0 && limit.rlim_cur != RLIM_INFINITY ? limit.rlim_cur : kUnlimited;
}

rusage own_usage() {
  rusage usage{};
  ::getrusage(RUSAGE_SELF, &usage);
  return usage;
}

int64_t nanoseconds(const timespec& time) { return time.tv_sec * 1'000'000'000 + time.tv_nsec; }

struct stat status_of(const std::filesystem::path& path, bool follow_link) {
  struct stat status {};
  if ((follow_link ? ::stat(path.c_str(), &status) : ::lstat(path.c_str(), &status)) != 0)
    throw_system_error("examine", path.string(), errno);
  return status;
}

extern "C" void report_bus_error(int /*signal*/) {
  constexpr std::string_view kMessage =
      "shrew: cannot read a mapped index file: it was truncated while in use, or its disk failed\n";
  [[maybe_unused]] const ssize_t written = ::write(STDERR_FILENO, kMessage.data(), kMessage.size());
  ::_exit(1);
}

}  // namespace

unsigned usable_cores() { return std::max(1, tbb::info::default_concurrency()); }

uint64_t available_memory(const std::filesystem::path& root) {
  const uint64_t physical = static_cast<uint64_t>(::sysconf(_SC_PHYS_PAGES)) * ::sysconf(_SC_PAGESIZE);
  const std::optional<uint64_t> free_kibibytes = number_in(root / "proc/meminfo", "MemAvailable:");
  return std::min(
      {free_kibibytes ? *free_kibibytes * kKiB : physical / 2, room_in_cgroups(root), slurm_allocation()});
}

uint64_t default_memory_budget(unsigned threads) {
  uint64_t budget = std::min(available_memory() / 4 * 3, soft_limit(RLIMIT_RSS));
  // These two count what is reserved and never touched as well: libraries, and the stacks of all threads.
  const uint64_t address_space = std::min(soft_limit(RLIMIT_AS), soft_limit(RLIMIT_DATA));
  const uint64_t untouched = 80 * kMiB + threads * 8 * kMiB;
  if (address_space != kUnlimited)
    budget = std::min(budget, (address_space - std::min(address_space, untouched)) / 4 * 3);
  return round_down(budget, kMiB);
}

uint64_t peak_resident_bytes() {
  // Unlike getrusage's, this figure does not carry over from the program that started this one.
  return number_in("/proc/self/status", "VmHWM:").value_or(own_usage().ru_maxrss) * kKiB;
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
  return std::max(nanoseconds(status_of(path, true).st_ctim), nanoseconds(status_of(path, false).st_ctim));
}

int64_t modification_time(const std::filesystem::path& path) {
  return nanoseconds(status_of(path, true).st_mtim);
}

void drop_from_cache(const std::filesystem::path& path) {
  const File file = File::open(path);
  ::fdatasync(file.descriptor());  // It may fail on a read-only file system, which has nothing to write.
  file.evict();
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
