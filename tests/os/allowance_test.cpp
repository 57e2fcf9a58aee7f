#include "os/allowance.hpp"

#include <gtest/gtest.h>

#include <cstdlib>

#include "support/temp_dir.hpp"

namespace shrew {
namespace {

class AvailableMemory : public ::testing::Test {
 protected:
  AvailableMemory() {
    forget_slurm();
    put("proc/meminfo", "MemTotal: 16777216 kB\nMemFree: 1024 kB\nMemAvailable: 8388608 kB\n");
  }
  ~AvailableMemory() override { forget_slurm(); }

  static void forget_slurm() {
    for (const char* name :
         {"SLURM_MEM_PER_NODE", "SLURM_MEM_PER_CPU", "SLURM_CPUS_PER_TASK", "SLURM_CPUS_ON_NODE"})
      ::unsetenv(name);
  }
  void put(std::string_view name, std::string_view content) {
    std::filesystem::create_directories((root / name).parent_path());
    root.write(name, content);
  }

  test::TempDir root;
};

TEST_F(AvailableMemory, IsWhatIsFreeWithoutLimits) {
  put("proc/self/cgroup", "0::/user\n");
  put("sys/fs/cgroup/user/memory.max", "max\n");
  EXPECT_EQ(available_memory(root.path()), 8 * kGiB);
}

TEST_F(AvailableMemory, RespectsAVersion2AncestorLessWhatItUses) {
  put("proc/self/cgroup", "0::/job/step\n");
  put("sys/fs/cgroup/job/step/memory.max", "max\n");
  put("sys/fs/cgroup/job/memory.max", std::to_string(512 * kMiB));
  put("sys/fs/cgroup/job/memory.stat", "anon " + std::to_string(12 * kMiB) + "\nfile 400000000\n");
  EXPECT_EQ(available_memory(root.path()), 500 * kMiB);
}

TEST_F(AvailableMemory, RespectsVersion1InAContainer) {
  put("proc/self/cgroup", "5:cpu,cpuacct:/docker/a\n4:memory:/docker/a\n");
  put("sys/fs/cgroup/memory/memory.limit_in_bytes", std::to_string(kGiB));
  EXPECT_EQ(available_memory(root.path()), kGiB);
}

TEST_F(AvailableMemory, RespectsSlurm) {
  ::setenv("SLURM_MEM_PER_CPU", "100", 1);
  ::setenv("SLURM_CPUS_PER_TASK", "3", 1);
  EXPECT_EQ(available_memory(root.path()), 300 * kMiB);
  ::setenv("SLURM_MEM_PER_NODE", "200", 1);
  EXPECT_EQ(available_memory(root.path()), 200 * kMiB);
}

class UsableCores : public AvailableMemory {
 protected:
  void SetUp() override {
    if (all < 2) GTEST_SKIP() << "one core cannot be limited";
  }
  const unsigned all = usable_cores(root.path());
};

TEST_F(UsableCores, RespectSlurm) {
  ::setenv("SLURM_CPUS_PER_TASK", "100000", 1);
  EXPECT_EQ(usable_cores(root.path()), all);
  ::setenv("SLURM_CPUS_PER_TASK", "1", 1);
  EXPECT_EQ(usable_cores(root.path()), 1U);
}

TEST_F(UsableCores, RespectTheQuotaOfAVersion2Ancestor) {
  put("proc/self/cgroup", "0::/job/step\n");
  put("sys/fs/cgroup/job/step/cpu.max", "max 100000\n");
  EXPECT_EQ(usable_cores(root.path()), all);
  put("sys/fs/cgroup/job/cpu.max", "150000 100000\n");
  EXPECT_EQ(usable_cores(root.path()), 2U);
  put("sys/fs/cgroup/job/cpu.max", "50000 100000\n");
  EXPECT_EQ(usable_cores(root.path()), 1U);
}

TEST_F(UsableCores, RespectAVersion1Quota) {
  put("proc/self/cgroup", "6:cpuset:/\n5:cpu,cpuacct:/docker/a\n");
  put("sys/fs/cgroup/cpu/cpu.cfs_period_us", "100000\n");
  put("sys/fs/cgroup/cpu/cpu.cfs_quota_us", "-1\n");
  EXPECT_EQ(usable_cores(root.path()), all);
  put("sys/fs/cgroup/cpu/cpu.cfs_quota_us", "100000\n");
  EXPECT_EQ(usable_cores(root.path()), 1U);
}

}  // namespace
}  // namespace shrew
