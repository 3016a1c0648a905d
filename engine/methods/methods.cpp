#include "engine/methods/methods.h"

#include "engine/base/errors.h"

namespace crosshatch {
namespace {

// clang-format off
constexpr std::array kMethods{
    //     name         stream subsets any factors  slopes  any family
    Method{"collapsed", 1,     false,  true,        true,   true,  prepare_collapsed, nullptr},
    Method{"gibbs",     2,     false,  true,        false,  false, prepare_gibbs,     nullptr},
    Method{"psgld",     3,     true,   false,       false,  false, prepare_psgld,     nullptr},
    Method{"psgld-cv",  4,     true,   false,       false,  false, prepare_psgld_cv,  nullptr},
    Method{"sgld",      5,     true,   false,       false,  false, prepare_sgld,      nullptr},
    Method{"mom",       6,     false,  false,       false,  false, nullptr,           estimate_by_moments},
    Method{"reml",      7,     false,  true,        true,   false, nullptr,           estimate_by_reml}};
// clang-format on

}  // namespace

std::span<const Method> all_methods() { return kMethods; }

const Method& find_method(std::string_view name) {
  Names names;
  for (const Method& method : kMethods) {
    if (method.name == name) return method;
    names.emplace_back(method.name);
  }
  refuse("unknown method {}. {}", in_quotes(name), suggest(name, names));
}

void check_model(const Method& method, const Model& model) {
  const Formula& formula = model.formula;
  if (!method.any_family && !model.family->traits.has_residual) {
    refuse("{} cannot fit the {} family, only a Gaussian response. Use collapsed.", method.name,
           model.family->traits.name);
  }
  const std::string_view general = method.estimate != nullptr ? "reml" : "collapsed";
  if (!method.any_effects && model.has_slopes_or_weights())
    refuse("{} cannot fit {}. Use {}.", method.name, formula.has_slopes() ? "random slopes" : "⟦weights⟧",
           general);
  if (!method.any_effects && method.prepare != nullptr && !model.options.prior.coefficients.empty())
    refuse("{} cannot take a ⟦coefficient_prior⟧. Use collapsed.", method.name);
  if (!method.any_factors && formula.groups.size() != 2) {
    refuse("{} needs exactly two grouping factors, but the formula has {}. Use {}.", method.name,
           formula.groups.size(), general);
  }
}

}  // namespace crosshatch
