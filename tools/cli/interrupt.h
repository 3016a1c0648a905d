// Ctrl-C and SIGTERM. A run gets a moment to checkpoint; but since it is safe to kill at any point, the
// process then ends whether or not that has finished.
#pragma once

#include <filesystem>

namespace crosshatch::cli {

/// Call before any other thread starts.
void watch_for_interrupts();

/// From now on, an interrupt prints the command that resumes this run.
void set_resumable_run(const std::filesystem::path& folder);

bool interrupt_requested();

[[noreturn]] void exit_interrupted();

}  // namespace crosshatch::cli
