// Gao and Owen's moment estimator, with standard errors that allow for both factors.
#include <algorithm>

#include "engine/base/errors.h"
#include "engine/linear/level_algebra.h"
#include "engine/linear/moments.h"
#include "engine/methods/estimate.h"

namespace crosshatch {
namespace {

/// Σ g_j g_j' over the ignored factor's levels, where g_j = s_j − Σ w_i s_i over the levels seen with j.
Matrix ignored_factor_spread(const Store& store, std::size_t allowed, double ratio) {
  const std::size_t p = store.coefficients;
  const Factor& own = store.factors[allowed];
  const Factor& ignored = store.factors[1 - allowed];
  Matrix g(ignored.levels(), p);
  for (std::size_t first = 0; first < p; first += kLanes) {
    const std::size_t width = std::min(kLanes, p - first);
    LargeVector<Lanes> weighted(own.levels());
    LargeVector<Lanes> sums(ignored.levels());
    for (std::size_t i = 0; i < own.levels(); ++i) {
      for (std::size_t j = 0; j < width; ++j)
        weighted[i][j] = own.weight(i, ratio) * store.covariate_sum(allowed, i)[first + j];
    }
    ignored.patterns[allowed].add_sums(0, ignored.blocks.size(), weighted.data(), 1, sums.data());
    for (std::size_t i = 0; i < ignored.levels(); ++i) {
      for (std::size_t j = 0; j < width; ++j)
        g(i, first + j) = store.covariate_sum(1 - allowed, i)[first + j] - sums[i][j];
    }
  }
  return transpose(g) * g;
}

}  // namespace

Estimate estimate_by_moments(const Dataset& data) {
  const Store& store = data.store;
  if (store.has_repeated_cells())
    refuse("mom needs at most one observation in each cell, but some cells have several. Use reml.");
  const auto [coefficients, solved, k] = fit_moments(store);
  const MomentVariances variances = usable(solved);
  const double ratio = variances[k] / variances[2];
  const Matrix bread = inverse(marginal_gram(store, k, ratio));
  const Matrix covariance =
      variances[2] * bread + variances[1 - k] * (bread * ignored_factor_spread(store, k, ratio) * bread);
  Estimate estimate =
      make_estimate(store, coefficients, covariance, {variances[0], variances[1], std::max(solved[2], 0.0)});
  for (std::size_t component = 0; component < 3; ++component) {
    if (solved[component] >= 0) continue;
    estimate.warnings.push_back(
        fmt::format("mom: the estimate of sigma2[{}] was negative and is set to zero.",
                    data.layout[kVariances].labels[component]));
  }
  return estimate;
}

}  // namespace crosshatch
