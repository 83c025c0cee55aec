#include "base/control_group.hpp"

#include <gtest/gtest.h>
#include <unistd.h>

#include <filesystem>
#include <fstream>

namespace tine {
namespace {

class ControlGroups : public testing::Test {
 protected:
  ~ControlGroups() override { std::filesystem::remove_all(root_); }

  void write(const std::string& path, std::string_view text) {
    std::filesystem::create_directories(std::filesystem::path(root_ + path).parent_path());
    std::ofstream(root_ + path) << text << '\n';
  }
  ControlGroupLimits limits() const { return read_control_group_limits(root_); }

 private:
  std::string root_ = testing::TempDir() + "tine-groups-" + std::to_string(getpid());
};

TEST_F(ControlGroups, NoFilesMeanNoLimits) {
  EXPECT_EQ(limits().memory, SIZE_MAX);
  EXPECT_EQ(limits().cores, UINT_MAX);
}

TEST_F(ControlGroups, Version2TakesTheTightestAncestor) {
  write("/proc/self/cgroup", "0::/a/b/c");
  write("/proc/self/mountinfo", "30 1 0:26 / /sys/fs/cgroup rw shared:4 - cgroup2 cgroup2 rw");
  write("/sys/fs/cgroup/a/b/c/memory.max", "max");
  write("/sys/fs/cgroup/a/b/c/cpu.max", "max 100000");
  EXPECT_EQ(limits().memory, SIZE_MAX);
  EXPECT_EQ(limits().cores, UINT_MAX);

  write("/sys/fs/cgroup/a/b/memory.max", "2000");
  write("/sys/fs/cgroup/a/memory.max", "1000");
  write("/sys/fs/cgroup/a/b/cpu.max", "250000 100000");
  write("/sys/fs/cgroup/a/cpu.max", "800000 100000");
  write("/sys/fs/cgroup/a/sibling/memory.max", "1");
  EXPECT_EQ(limits().memory, 1000U);
  EXPECT_EQ(limits().cores, 3U);
}

TEST_F(ControlGroups, Version1HasAHierarchyForEachController) {
  write("/proc/self/cgroup", "5:cpuset:/other\n4:memory:/a/b\n3:cpu,cpuacct:/x/y:z\n0::/");
  write("/proc/self/mountinfo",
        "37 36 0:33 / /groups/cpu,cpuacct rw - cgroup cgroup rw,cpu,cpuacct\n"
        "40 36 0:36 / /groups/main\\040memory rw - cgroup cgroup rw,memory");
  write("/groups/main memory/memory.limit_in_bytes", "9223372036854771712");
  write("/groups/main memory/a/memory.limit_in_bytes", "4096");
  write("/groups/main memory/a/b/memory.limit_in_bytes", "8192");
  write("/groups/cpu,cpuacct/x/y:z/cpu.cfs_quota_us", "-1");
  write("/groups/cpu,cpuacct/x/y:z/cpu.cfs_period_us", "100000");
  write("/groups/cpu,cpuacct/x/cpu.cfs_quota_us", "10000");
  write("/groups/cpu,cpuacct/x/cpu.cfs_period_us", "100000");
  EXPECT_EQ(limits().memory, 4096U);
  EXPECT_EQ(limits().cores, 1U);
}

TEST_F(ControlGroups, AContainerSeesOnlyItsPartOfTheHierarchy) {
  write("/proc/self/cgroup", "4:memory:/docker/1f/inner");
  write("/proc/self/mountinfo", "40 36 0:36 /docker/1f /memory ro - cgroup cgroup rw,memory");
  write("/memory/memory.limit_in_bytes", "9000");
  write("/memory/inner/memory.limit_in_bytes", "8000");
  EXPECT_EQ(limits().memory, 8000U);
  write("/memory/memory.stat", "cache 1\nhierarchical_memory_limit 7000\ntotal_rss 2");
  EXPECT_EQ(limits().memory, 7000U);
}

}  // namespace
}  // namespace tine
