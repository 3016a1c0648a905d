// W2 distances and barycenters across methods, chains and separate runs.
#pragma once

#include "engine/posterior/summary.h"
#include "io/run/run.h"

namespace crosshatch::io {

/// Fits of one model, or one sweep. With no `reference` it is collapsed, gibbs or the first method.
Summary compare(const std::vector<Run>& runs, const std::string& reference);

}  // namespace crosshatch::io
