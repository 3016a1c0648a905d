#include "io/system/machine.h"

#include <sys/resource.h>

#include <algorithm>
#include <cmath>
#include <filesystem>
#include <fstream>

#include "engine/base/errors.h"
#include "engine/base/memory.h"
#include "engine/base/parallel.h"
#include "engine/base/text.h"
#include "kernels/instruction_set.h"

namespace crosshatch::io {
namespace {

/// The rest of the first line that starts with `key`. Empty if there is none, or no such file.
std::string line_after(const std::filesystem::path& path, std::string_view key) {
  std::ifstream file(path);
  for (std::string line; std::getline(file, line);) {
    if (line.starts_with(key)) return std::string(trim(std::string_view(line).substr(key.size())));
  }
  return "";
}

double number_after(const std::filesystem::path& path, std::string_view key, double otherwise) {
  const std::string text = line_after(path, key);
  return to_number(std::string_view(text).substr(0, text.find(' '))).value_or(otherwise);
}

/// The folders of a group and of all that contain it. In a container the first is the container's own group.
std::vector<std::filesystem::path> folders_down_to(std::filesystem::path mount, const std::string& group) {
  std::vector<std::filesystem::path> folders;
  for (const auto& part : std::filesystem::path("." + group)) folders.push_back(mount /= part);
  return folders;
}

/// Version 2 writes "QUOTA PERIOD" in one file, and version 1 has a file for each. No quota is "max" or -1.
double quota_in(const std::filesystem::path& folder) {
  Names times = split(line_after(folder / "cpu.max", ""), ' ');
  if (times.size() != 2)
    times = {line_after(folder / "cpu.cfs_quota_us", ""), line_after(folder / "cpu.cfs_period_us", "")};
  const double cores = to_number(times[0]).value_or(-1) / to_number(times[1]).value_or(1);
  return cores > 0 ? cores : HUGE_VAL;
}

}  // namespace

ControlGroupLimits control_group_limits(const std::filesystem::path& root) {
  ControlGroupLimits limits{HUGE_VAL, HUGE_VAL};
  std::ifstream groups(root / "proc/self/cgroup");
  // A line is NUMBER:CONTROLLERS:GROUP. Version 2 lists no controllers, because it has them all.
  for (std::string number, listed, group; std::getline(groups, number, ':') &&
                                          std::getline(groups, listed, ':') && std::getline(groups, group);) {
    const auto folders = [&](const std::string& controller) {
      if (!listed.empty() && !find_name(split(listed), controller))
        return std::vector<std::filesystem::path>();
      return folders_down_to(root / "sys/fs/cgroup" / (listed.empty() ? "" : controller), group);
    };
    for (const auto& folder : folders("memory")) {
      limits.bytes = std::min(
          limits.bytes,
          number_after(folder / (listed.empty() ? "memory.max" : "memory.limit_in_bytes"), "", HUGE_VAL));
    }
    for (const auto& folder : folders("cpu")) limits.cores = std::min(limits.cores, quota_in(folder));
  }
  return limits;
}

std::size_t available_cores() {
  return static_cast<std::size_t>(
      std::min(std::ceil(control_group_limits().cores), static_cast<double>(hardware_threads())));
}

double available_memory() {
  double available = std::min(1024 * number_after("/proc/meminfo", "MemAvailable:", kNoMemoryLimit),
                              control_group_limits().bytes);
  rlimit limit{};
  if (getrlimit(RLIMIT_AS, &limit) == 0 && limit.rlim_cur != RLIM_INFINITY) {
    available = std::min(available, static_cast<double>(limit.rlim_cur) -
                                        1024 * number_after("/proc/self/status", "VmSize:", 0));
  }
  return available;
}

void use_instruction_set(const std::string& name) {
  if (kernels::select_instruction_set(name)) return;
  refuse("the instruction set {} is not available here. {}", in_quotes(name),
         suggest(name, kernels::available_instruction_sets()));
}

std::string processor_name() {
  const std::string entry = line_after("/proc/cpuinfo", "model name");
  return entry.empty() ? "unknown processor" : std::string(trim(std::string_view(entry).substr(1)));
}

}  // namespace crosshatch::io
