#include "engine/model/prior.h"

#include <cmath>

#include "engine/base/errors.h"
#include "engine/model/term_columns.h"

namespace crosshatch {
namespace {

template <class Prior>
void check_names(const std::map<std::string, Prior>& priors, const Names& known, std::string_view option,
                 std::string_view kind) {
  for (const auto& [name, prior] : priors) {
    if (!name.empty() && !find_name(known, name))
      refuse("{} names {}, which is not a {} of this model. {}", option, in_quotes(name), kind,
             suggest(name, known));
  }
}

template <class Prior>
std::optional<Prior> prior_for(const std::map<std::string, Prior>& priors, const std::string& name,
                               std::string_view exception) {
  auto found = priors.find(name);
  if (found == priors.end() && name != exception) found = priors.find("");
  return found == priors.end() ? std::nullopt : std::optional(found->second);
}

}  // namespace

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
  for (const auto& [name, normal] : prior.coefficients)
    own.push_back(
        fmt::format("Normal({}, {}) for {}", normal.mean, normal.sd,
                    name.empty() ? "the coefficients other than the intercept" : "b[" + name + "]"));
  for (const auto& [name, gamma] : prior.components)
    own.push_back(fmt::format("InvGamma({}, {}) for sigma2[{}]", gamma.shape, gamma.rate, name));
  for (const auto& [name, scale] : prior.scales)
    own.push_back(
        fmt::format("half-t(3, {}) for {}", scale, name.empty() ? "the effects' SDs" : "the SD of " + name));
  if (prior.lkj_shape != PriorOptions().lkj_shape)
    own.push_back(fmt::format("LKJ({}) for the correlations", prior.lkj_shape));
  return own.empty() ? prior.name : fmt::format("{}, but {}", prior.name, join(own, " and "));
}

void validate(const PriorOptions& options) {
  if (options.name != "default" && options.name != "paper")
    refuse("unknown prior {}. {}", in_quotes(options.name), suggest(options.name, {"default", "paper"}));
  for (const auto& [name, prior] : options.components) {
    if (name.empty() || !(prior.shape > 0 && prior.rate > 0))
      refuse("the inverse gamma prior of {} needs a name and a positive shape and rate.", in_quotes(name));
    if (options.scales.contains(name))
      refuse("{} has both a ⟦variance_prior⟧ and an ⟦sd_prior⟧. Keep one.", in_quotes(name));
  }
  for (const auto& [name, scale] : options.scales) {
    if (!(scale > 0)) refuse("⟦sd_prior⟧ needs a positive scale.");
  }
  for (const auto& [name, normal] : options.coefficients) {
    if (!(normal.sd > 0)) refuse("⟦coefficient_prior⟧ needs a positive SD.");
  }
  if (!(options.lkj_shape > 0)) refuse("⟦lkj_prior⟧ needs a positive shape.");
}

std::vector<VariancePrior> make_priors(const PriorOptions& options, const Names& components,
                                       double default_scale, const Vector& units) {
  check_names(options.components, components, "⟦variance_prior⟧", "variance");
  check_names(options.scales, components, "⟦sd_prior⟧", "variance");
  std::vector<VariancePrior> priors;
  for (const std::string& name : components) {
    const double unit = units[priors.size()];
    const std::optional<InverseGamma> own = prior_for(options.components, name, name);
    const std::optional<double> scale = prior_for(options.scales, name, "Residual");
    const auto [shape, rate] =
        own.value_or(name == "Residual" ? InverseGamma{0.01, 0.01} : InverseGamma{1, 1});
    priors.push_back(own || (!scale && options.name == "paper")
                         ? VariancePrior::inverse_gamma(shape, rate / (unit * unit))
                         : VariancePrior::half_t(scale ? *scale / unit : default_scale));
  }
  return priors;
}

std::vector<std::optional<Normal>> coefficient_priors(const PriorOptions& options,
                                                      const Names& coefficients) {
  check_names(options.coefficients, coefficients, "⟦coefficient_prior⟧", "coefficient");
  std::vector<std::optional<Normal>> priors;
  for (const std::string& name : coefficients)
    priors.push_back(prior_for(options.coefficients, name, kIntercept));
  return priors;
}

}  // namespace crosshatch
