#include "engine/schedule/plan.h"

#include <algorithm>

#include "engine/base/errors.h"
#include "engine/methods/methods.h"

namespace crosshatch {

Names Plan::method_names() const {
  Names names;
  for (const MethodPlan& method : methods) names.push_back(method.name);
  return names;
}

const MethodOptions& Plan::options_of(const std::string& method) const {
  return std::ranges::find(methods, method, &MethodPlan::name)->options;
}

bool Plan::uses_subsets() const {
  return std::any_of(methods.begin(), methods.end(),
                     [](const MethodPlan& method) { return find_method(method.name).uses_subsets; });
}

// Cross-validation wants thousands of draws, which cost little where the effects are few. Where they are very
// many, their draws would be most of a run's size.
std::uint32_t Plan::effect_draws_for(std::uint32_t chains, std::size_t effects) const {
  constexpr std::size_t kSmallValues = 1U << 19U;
  constexpr std::size_t kLargeValues = 1U << 24U;
  constexpr std::size_t kFewestDraws = 32;
  constexpr std::size_t kMostDraws = 8192;
  const std::size_t least = std::clamp(kLargeValues / effects, kFewestDraws, kUsualEffectDraws);
  return effect_draws.value_or((std::clamp(kSmallValues / effects, least, kMostDraws) + chains - 1) / chains);
}

bool falls_short(const Posterior& result, const MethodOptions& options) {
  const Convergence& made_for = result.convergence;
  return result.has_draws() && options.target_ess &&
         (made_for.target_ess < *options.target_ess ||
          (result.length.draws == made_for.max_draws && made_for.max_draws < options.max_draws));
}

void validate(const Plan& plan) {
  const Model model = make_model(plan.model);
  if (plan.methods.empty()) refuse("no method was chosen.");
  for (std::size_t m = 0; m < plan.methods.size(); ++m) {
    const MethodPlan& method = plan.methods[m];
    check_model(find_method(method.name), model);
    validate(method.options);
    if (find_name(plan.method_names(), method.name) != m)
      refuse("the method {} is listed twice.", method.name);
  }
  validate(plan.model.prior);
  if (model.formula.has_slopes()) return;  // whose names may depend on the data
  const Names variances = layout_of(model, {})[kVariances].labels;
  make_priors(plan.model.prior, variances, 1, Vector(variances.size(), 1));
}

}  // namespace crosshatch
