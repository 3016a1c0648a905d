// The result of `tune`: a table for people, and JSON that --step-size reads back.
#pragma once

#include "engine/study/tune.h"
#include "io/system/file.h"

namespace crosshatch::io {

std::string tuning_text(const Tuning& tuning);
std::string tuning_json(const Tuning& tuning, const std::string& method);

/// The method that was tuned, with its step sizes and the subsets that they suit.
MethodPlan read_tuning(const Path& path);

}  // namespace crosshatch::io
