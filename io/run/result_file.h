// METHOD.h5 and barycenters.h5. docs/file-format.md describes them.
#pragma once

#include "engine/posterior/summary.h"
#include "io/system/file.h"

namespace crosshatch::io {

/// Of the run folder and of every file in it.
inline constexpr int kFormatVersion = 2;

/// Refuses a version from a later release.
void check_format_version(double version, const Path& path);

/// Copies the draws a block at a time. A `durable` file is on the disk before it gets its name.
void write_result(const Path& path, const Posterior& result, bool durable);
/// The draws stay in the file until they are asked for. The model is the run's to add. Throws DamagedFile.
Posterior read_result(const Path& path);
/// Whether a file of barycenters is there, and is as it was written.
bool is_intact(const Path& path);

/// The summary must have kept its distributions.
void write_barycenters(const Path& path, const Summary& summary);

}  // namespace crosshatch::io
