// What this computer has, and how much of it this process may use.
#pragma once

#include <filesystem>
#include <string>

namespace crosshatch::io {

/// The tightest limits of the process's control groups, of version 1 or 2. No limit is infinity.
struct ControlGroupLimits {
  double bytes;
  double cores;
};

/// `root` is the folder that has proc/ and sys/.
ControlGroupLimits control_group_limits(const std::filesystem::path& root = "/");

/// The bytes that this process can still get: the least of free memory, its control group's limit and its
/// own.
double available_memory();
/// The cores that it may run on, or its CPU quota, rounded up, if that is less.
std::size_t available_cores();

std::string processor_name();
/// For the whole process, and before any fit has started. Refuses one that is not available.
void use_instruction_set(const std::string& name);

}  // namespace crosshatch::io
