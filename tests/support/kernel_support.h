// Helpers that need nothing beyond the kernels, whose tests are also built for other processors.
#pragma once

#include <gtest/gtest.h>

#include <functional>
#include <vector>

#include "engine/base/matrix.h"

namespace crosshatch::testing {

/// Runs `check` once on each instruction set that the machine has.
void on_every_instruction_set(const std::function<void()>& check);

/// Pearson's statistic for equal expected counts, as a standard normal score (Wilson and Hilferty).
double uniformity_score(const std::vector<int>& counts);

}  // namespace crosshatch::testing
