// The table of methods.
#pragma once

#include <span>
#include <string_view>

#include "engine/methods/estimate.h"
#include "engine/methods/sampler.h"

namespace crosshatch {

struct Method {
  std::string_view name;
  std::uint32_t purpose;  // keys its random streams, so it never changes
  bool uses_subsets;
  bool any_factors;                      // otherwise exactly two
  bool any_effects;                      // otherwise only intercepts, and no weights
  bool any_family;                       // otherwise Gaussian
  Sampler (*prepare)(const Problem&);    // a method has this,
  Estimate (*estimate)(const Dataset&);  // or this
};

std::span<const Method> all_methods();
const Method& find_method(std::string_view name);

/// Refuses a model that the method cannot fit, and names a method that can.
void check_model(const Method& method, const Model& model);

inline constexpr std::uint32_t kDefaultTargetEss = 1000;

Sampler prepare_collapsed(const Problem& problem);
/// What collapsed becomes for a data set with a slope store, and for one with a row store.
Sampler prepare_slopes(const Problem& problem);
Sampler prepare_glmm(const Problem& problem);
Sampler prepare_gibbs(const Problem& problem);
Sampler prepare_psgld(const Problem& problem);
Sampler prepare_psgld_cv(const Problem& problem);
Sampler prepare_sgld(const Problem& problem);

}  // namespace crosshatch
