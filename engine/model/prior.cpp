#include "engine/model/prior.h"

#include <cmath>

#include "engine/base/errors.h"

namespace crosshatch {

double VariancePrior::log_density(double eta) const {
  if (half_t_) return eta / 2 - 2 * std::log(rate_ + std::exp(eta));
  return -shape_ * eta - rate_ * std::exp(-eta);
}

double VariancePrior::slope(double eta) const {
  const double ratio = rate_ * std::exp(-eta);
  return half_t_ ? 0.5 - 2 / (1 + ratio) : ratio - shape_;
}

double VariancePrior::curvature(double eta) const {
  const double ratio = rate_ * std::exp(-eta);
  return half_t_ ? 2 * ratio / ((1 + ratio) * (1 + ratio)) : ratio;
}

// The half-t is a mixture: σ² | a ~ InvGamma(3/2, 3/a) with a ~ InvGamma(1/2, 1/scale²). Drawing a afresh
// from a | σ² ~ InvGamma(2, 3/σ² + 1/scale²) keeps it out of the chain's state.
double VariancePrior::update(double variance, double count, double squares, Random& random) const {
  const double shape = half_t_ ? 1.5 : shape_;
  const double rate = half_t_ ? random.gamma(2) / (1 / variance + 1 / rate_) : rate_;
  return (rate + squares / 2) / random.gamma(shape + count / 2);
}

std::string describe(const PriorOptions& prior) {
  Names own;
  for (const auto& [name, gamma] : prior.components)
    own.push_back(fmt::format("InvGamma({}, {}) for sigma2[{}]", gamma.shape, gamma.rate, name));
  return own.empty() ? prior.name : fmt::format("{}, but {}", prior.name, join(own, " and "));
}

std::vector<VariancePrior> make_priors(const PriorOptions& options, const Names& components,
                                       double response_sd, double unit) {
  if (options.name != "default" && options.name != "paper") {
    refuse("unknown prior {}. {}", in_quotes(options.name), suggest(options.name, {"default", "paper"}));
  }
  for (const auto& [name, prior] : options.components) {
    if (!find_name(components, name))
      refuse("⟦variance_prior⟧ names {}, which is not a variance of this model. {}", in_quotes(name),
             suggest(name, components));
    if (!(prior.shape > 0 && prior.rate > 0))
      refuse("the inverse gamma prior of {} needs a positive shape and rate.", in_quotes(name));
  }
  std::vector<VariancePrior> priors;
  for (const std::string& name : components) {
    const auto own = options.components.find(name);
    if (own == options.components.end() && options.name == "default") {
      priors.push_back(VariancePrior::half_t(response_sd / unit));
      continue;
    }
    const InverseGamma paper = name == "Residual" ? InverseGamma{0.01, 0.01} : InverseGamma{1, 1};
    const auto [shape, rate] = own == options.components.end() ? paper : own->second;
    priors.push_back(VariancePrior::inverse_gamma(shape, rate / (unit * unit)));
  }
  return priors;
}

}  // namespace crosshatch
