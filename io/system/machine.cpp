#include "io/system/machine.h"

#include <sys/resource.h>

#include <algorithm>
#include <filesystem>
#include <fstream>

#include "engine/base/memory.h"
#include "engine/base/text.h"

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

}  // namespace

double available_memory() {
  double available = 1024 * number_after("/proc/meminfo", "MemAvailable:", kNoMemoryLimit);
  std::filesystem::path group = "/sys/fs/cgroup";
  for (const auto& part : std::filesystem::path("." + line_after("/proc/self/cgroup", "0::"))) {
    group /= part;
    available = std::min(available, number_after(group / "memory.max", "", kNoMemoryLimit));
  }
  rlimit limit{};
  if (getrlimit(RLIMIT_AS, &limit) == 0 && limit.rlim_cur != RLIM_INFINITY) {
    available = std::min(available, static_cast<double>(limit.rlim_cur) -
                                        1024 * number_after("/proc/self/status", "VmSize:", 0));
  }
  return available;
}

std::string processor_name() {
  const std::string entry = line_after("/proc/cpuinfo", "model name");
  return entry.empty() ? "unknown processor" : std::string(trim(std::string_view(entry).substr(1)));
}

}  // namespace crosshatch::io
