#include "engine/schedule/plan.h"

#include <algorithm>

#include "engine/base/errors.h"
#include "engine/samplers/methods.h"

namespace crosshatch {

Names Plan::method_names() const {
  Names names;
  for (const MethodPlan& method : methods) names.push_back(method.name);
  return names;
}

bool Plan::uses_subsets() const {
  return std::any_of(methods.begin(), methods.end(),
                     [](const MethodPlan& method) { return find_method(method.name).uses_subsets; });
}

void validate(const Plan& plan) {
  const Formula formula = parse_formula(plan.model.formula);
  if (plan.methods.empty()) refuse("no method was chosen.");
  for (std::size_t m = 0; m < plan.methods.size(); ++m) {
    const MethodPlan& method = plan.methods[m];
    check_model(find_method(method.name), formula, plan.model.family);
    validate(method.options);
    if (find_name(plan.method_names(), method.name) != m)
      refuse("the method {} is listed twice.", method.name);
  }
  Names components;
  for (const GroupTerm& group : formula.groups) components.push_back(group.name());
  if (plan.model.family == Family::kGaussian) components.emplace_back("Residual");
  make_priors(plan.prior, components, 1, 1);
}

}  // namespace crosshatch
