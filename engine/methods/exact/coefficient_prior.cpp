#include "engine/methods/exact/coefficient_prior.h"

#include "kernels/dense.h"

namespace crosshatch {

std::vector<std::optional<Normal>> chosen_priors(const Dataset& data) {
  auto priors = coefficient_priors(data.model.options.prior, data.layout[kCoefficients].labels);
  priors.insert(priors.begin(), data.store.coefficients - priors.size(),
                std::nullopt);  // an intercept that cutpoints replace
  return priors;
}

CoefficientPrior working_prior(const Store& store, const std::vector<std::optional<Normal>>& priors) {
  CoefficientPrior prior{Matrix(priors.size(), priors.size()), Vector(priors.size())};
  for (std::size_t j = 0; j < priors.size(); ++j) {
    if (!priors[j]) continue;
    const double precision = 1 / (priors[j]->sd * priors[j]->sd);
    const std::span<const double> row = store.conditioning.map.row(j);
    prior.precision.add_outer(precision, row, row);
    kernels::add_scaled(precision * (priors[j]->mean - store.conditioning.origin[j]), row, prior.shift);
  }
  return prior;
}

}  // namespace crosshatch
