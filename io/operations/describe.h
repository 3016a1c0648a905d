// What a front end needs to know of a model, to present a run in its own language's terms.
#pragma once

#include <map>

#include "io/run/run.h"

namespace crosshatch::io {

/// crosshatch/run.h lists the keys.
std::map<std::string, Names> describe_model(const Model& model);
std::map<std::string, Names> describe_run(const Run& run);

}  // namespace crosshatch::io
