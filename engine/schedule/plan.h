// What to run on each data set. A fit has one data set, and a sweep has one for each replication.
#pragma once

#include <vector>

#include "engine/model/model.h"
#include "engine/model/prior.h"
#include "engine/model/table.h"
#include "engine/samplers/options.h"

namespace crosshatch {

struct MethodPlan {
  std::string name;
  MethodOptions options;
};

struct Plan {
  ModelOptions model;
  PriorOptions prior;
  std::vector<MethodPlan> methods;
  std::uint64_t seed = 1;
  std::uint32_t effect_draws =
      16;  // joint draws of all effects kept for each chain; 0 keeps no effects at all
  double memory_limit = kNoMemoryLimit;

  [[nodiscard]] Names method_names() const;
  [[nodiscard]] bool uses_subsets() const;
};

/// The checks that need no data. Throws InputError.
void validate(const Plan& plan);

}  // namespace crosshatch
