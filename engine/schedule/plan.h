// What to run on each data set. A fit has one data set, and a sweep has one for each replication.
#pragma once

#include <vector>

#include "engine/methods/options.h"
#include "engine/model/model.h"
#include "engine/posterior/posterior.h"
#include "engine/table/table.h"

namespace crosshatch {

/// The joint draws of all effects that a large fit keeps by default, and that predictions then use.
inline constexpr std::size_t kUsualEffectDraws = 128;

struct MethodPlan {
  std::string name;
  MethodOptions options;
};

struct Plan {
  ModelOptions model;

  std::vector<MethodPlan> methods;
  std::uint64_t seed = 1;
  Count effect_draws;  // joint draws of all effects kept for each chain; 0 keeps no effects at all
  double memory_limit = kNoMemoryLimit;

  [[nodiscard]] Names method_names() const;
  [[nodiscard]] const MethodOptions& options_of(const std::string& method) const;
  [[nodiscard]] bool uses_subsets() const;
  [[nodiscard]] bool keeps_effects() const { return effect_draws != 0; }
  /// For each chain. The default follows the number of `effects`, over all levels.
  [[nodiscard]] std::uint32_t effect_draws_for(std::uint32_t chains, std::size_t effects) const;
};

/// Whether a result was made for a lower target than its method now has, or gave up sooner than it now would.
bool falls_short(const Posterior& result, const MethodOptions& options);

/// The checks that need no data. Throws InputError.
void validate(const Plan& plan);

}  // namespace crosshatch
