#include "os/allowance.hpp"

#include <sys/resource.h>
#include <tbb/info.h>
#include <unistd.h>

#include <algorithm>
#include <cstdlib>
#include <fstream>
#include <limits>
#include <vector>

#include "os/platform.hpp"

namespace shrew {
namespace {

constexpr uint64_t kUnlimited = std::numeric_limits<uint64_t>::max();

/// The directories of this process's groups for a controller, of either version, and those of their
/// ancestors, whose limits hold too. In a container the group's own path is missing, and the top one is it.
std::vector<std::filesystem::path> cgroups_of(const std::filesystem::path& root,
                                              const std::string& controller) {
  std::vector<std::filesystem::path> directories;
  std::ifstream groups(root / "proc/self/cgroup");
  for (std::string line; std::getline(groups, line);) {  // number:controllers:path
    const size_t first_colon = line.find(':');
    const size_t second_colon = line.find(':', first_colon + 1);
    if (second_colon == std::string::npos) continue;
    const std::string listed = ',' + line.substr(first_colon + 1, second_colon - first_colon - 1) + ',';
    const bool is_version_2 = listed == ",,";
    if (!is_version_2 && listed.find(',' + controller + ',') == std::string::npos) continue;
    const std::filesystem::path mount = root / "sys/fs/cgroup" / (is_version_2 ? "" : controller);
    for (auto group = std::filesystem::path(line.substr(second_colon + 1)).relative_path(); !group.empty();
         group = group.parent_path())
      directories.push_back(mount / group);
    directories.push_back(mount);
  }
  return directories;
}

uint64_t room_in_cgroups(const std::filesystem::path& root) {
  uint64_t room = kUnlimited;
  for (const std::filesystem::path& group : cgroups_of(root, "memory")) {
    // These leave out the page cache, which would make way.
    const uint64_t in_use = number_in(group / "memory.stat", "total_rss")
                                .value_or(number_in(group / "memory.stat", "anon").value_or(0));
    for (const char* name :
         {"memory.max", "memory.high", "memory.limit_in_bytes", "memory.soft_limit_in_bytes"})
      if (const std::optional<uint64_t> limit = number_in(group / name))
        room = std::min(room, *limit - std::min(*limit, in_use));
  }
  return room;
}

uint64_t cores_in_cgroups(const std::filesystem::path& root) {
  uint64_t cores = kUnlimited;
  for (const std::filesystem::path& group : cgroups_of(root, "cpu")) {
    int64_t quota = 0;  // "max" or -1 without a limit.
    int64_t period = 0;
    if (!(std::ifstream(group / "cpu.max") >> quota >> period)) {
      std::ifstream(group / "cpu.cfs_quota_us") >> quota;
      std::ifstream(group / "cpu.cfs_period_us") >> period;
    }
    if (quota > 0 && period > 0) cores = std::min(cores, divide_up(quota, period));
  }
  return cores;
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

}  // namespace

std::optional<uint64_t> number_in(const std::filesystem::path& path, std::string_view key) {
  std::ifstream file(path);
  for (std::string word; !key.empty() && file >> word && word != key;) {
  }
  uint64_t number = 0;
  return file >> number ? std::optional(number) : std::nullopt;
}

unsigned usable_cores(const std::filesystem::path& root) {
  const uint64_t allocated = number_in_environment("SLURM_CPUS_PER_TASK");
  return std::min<uint64_t>({static_cast<uint64_t>(std::max(1, tbb::info::default_concurrency())),
                             cores_in_cgroups(root), allocated > 0 ? allocated : kUnlimited});
}

uint64_t available_memory(const std::filesystem::path& root) {
  const uint64_t physical = static_cast<uint64_t>(::sysconf(_SC_PHYS_PAGES)) * ::sysconf(_SC_PAGESIZE);
  const std::optional<uint64_t> free_kibibytes = number_in(root / "proc/meminfo", "MemAvailable:");
  return std::min({free_kibibytes ? *free_kibibytes * kKiB : platform::spare_memory().value_or(physical / 2),
                   room_in_cgroups(root), slurm_allocation()});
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

}  // namespace shrew
