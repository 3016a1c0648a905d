// Keeps a command's output from replacing what it reads or what a run holds, whatever the user allows.
#pragma once

#include <vector>

#include "io/system/file.h"

namespace crosshatch::io {

/// Links and other spellings of a path count as the same file. "-" stands for whatever standard input reads.
void refuse_if_input(const Path& output, const std::vector<Path>& inputs);

/// Returns `output`, unless it is one of `inputs` or has a name that a run in its folder uses.
Path safe_output(const Path& output, const std::vector<Path>& inputs = {});

}  // namespace crosshatch::io
