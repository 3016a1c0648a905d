// METHOD.h5 and barycenters.h5. docs/file-format.md describes them.
#pragma once

#include "engine/analysis/prediction.h"
#include "engine/analysis/summary.h"
#include "engine/schedule/output.h"
#include "io/system/file.h"

namespace crosshatch::io {

/// Of the run folder and of every file in it.
inline constexpr int kFormatVersion = 2;

/// Refuses a version from a later release.
void check_format_version(double version, const Path& path);

/// Copies the draws from the logs a block at a time. A `durable` file is on the disk before it gets its name.
void write_result(const Path& path, const MethodResult& result, bool durable);

/// The draws stay in the file until they are asked for. Throws DamagedFile.
Fitted read_result(const Path& path);

/// Whether a result or a file of barycenters is there, and is as it was written.
bool is_intact(const Path& path);

/// Fills in the model's effects, with their draws if wanted. Refuses a result that has none.
void read_effects(const Path& path, bool with_draws, FittedModel& model);

/// The summary must have kept its distributions.
void write_barycenters(const Path& path, const Summary& summary);

/// One of the three kinds of parameter, as the files name it.
struct ParameterKind {
  std::string array;
  std::string dimension;
  Names labels;
  std::size_t first;  // in a draw
};
/// Those that have any members.
std::vector<ParameterKind> parameter_kinds(const Parameters& parameters);

}  // namespace crosshatch::io
