// The limits of control groups, read from made-up file systems.
#include "io/system/machine.h"

#include <unistd.h>

#include <cmath>

#include "tests/support/support.h"

namespace crosshatch::testing {
namespace {

io::ControlGroupLimits limits_with(const std::map<std::string, std::string>& files) {
  const io::Path root = io::Path(::testing::TempDir()) / ("crosshatch-root-" + std::to_string(getpid()));
  for (const auto& [name, contents] : files) {
    const io::Path path = root / (name == "cgroup" ? "proc/self" : "sys/fs/cgroup") / name;
    create_directories(path.parent_path());
    io::write_file(path, contents + "\n");
  }
  const io::ControlGroupLimits limits = io::control_group_limits(root);
  remove_all(root);
  return limits;
}

TEST(ControlGroups, Version1TakesTheTightestLimitOnTheWayDown) {
  const auto limits =
      limits_with({{"cgroup", "7:cpuset:/other\n5:cpu,cpuacct:/slurm/job\n4:memory:/slurm/job\n0::/"},
                   {"memory/memory.limit_in_bytes", "9223372036854771712"},
                   {"memory/slurm/memory.limit_in_bytes", "2000000"},
                   {"memory/slurm/job/memory.limit_in_bytes", "3000000"},
                   {"cpu/cpu.cfs_quota_us", "-1"},
                   {"cpu/cpu.cfs_period_us", "100000"},
                   {"cpu/slurm/job/cpu.cfs_quota_us", "250000"},
                   {"cpu/slurm/job/cpu.cfs_period_us", "100000"}});
  EXPECT_EQ(limits.bytes, 2e6);
  EXPECT_EQ(limits.cores, 2.5);
}

TEST(ControlGroups, AContainerSeesItsGroupAtTheTop) {
  EXPECT_EQ(limits_with({{"cgroup", "4:memory:/docker/abc"}, {"memory/memory.limit_in_bytes", "5000"}}).bytes,
            5000);
}

TEST(ControlGroups, Version2) {
  const auto limits = limits_with({{"cgroup", "0::/a/b"},
                                   {"a/memory.max", "max"},
                                   {"a/b/memory.max", "4096"},
                                   {"a/cpu.max", "50000 100000"},
                                   {"a/b/cpu.max", "max 100000"}});
  EXPECT_EQ(limits.bytes, 4096);
  EXPECT_EQ(limits.cores, 0.5);
  EXPECT_EQ(limits_with({{"cgroup", "0::/"}}).cores, HUGE_VAL);
}

}  // namespace
}  // namespace crosshatch::testing
