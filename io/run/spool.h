// A running task's storage on disk: two logs that only grow, and a checkpoint that is replaced by renaming.
// The checkpoint records how long the logs were, so a kill at any moment leaves a consistent set, and their
// fingerprints, so damage to them is noticed.
#pragma once

#include "engine/schedule/output.h"
#include "io/system/file.h"

namespace crosshatch::io {

/// Its files are `stem` with the endings below. A short task never makes them.
std::unique_ptr<TaskStorage> open_spool(const Path& stem);

inline constexpr std::array<std::string_view, 3> kSpoolEndings{".checkpoint", ".draws", ".effects"};

}  // namespace crosshatch::io
