// What this computer has.
#pragma once

#include <string>

namespace crosshatch::io {

/// The bytes that this process can still get: the least of free memory, its control group's limit and its own
/// limit.
double available_memory();

std::string processor_name();

}  // namespace crosshatch::io
