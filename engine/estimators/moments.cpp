#include "engine/estimators/moments.h"

#include <algorithm>
#include <cmath>
#include <numeric>

#include "engine/base/errors.h"
#include "engine/estimators/estimate.h"
#include "engine/estimators/level_algebra.h"
#include "kernels/dense.h"

namespace crosshatch {
namespace {

using Variances = std::array<double, 3>;

/// Equates the sums of squares within rows, within columns and overall to their expectations.
Variances solve_moments(const Store& store, const Vector& b) {
  const double n = store.observations();
  const double squares =
      store.response_squares - 2 * kernels::dot(b, store.response_products) + kernels::dot(b, store.gram * b);
  Matrix system(3, 3);
  Vector observed(3, squares);
  for (std::size_t k = 0; k < 2; ++k) {
    const Factor& factor = store.factors[k];
    const Vector sums = level_residuals(store, k, b);
    system(k, 1 - k) = system(k, 2) = n - static_cast<double>(factor.levels());
    system(2, k) = n;
    for (std::size_t i = 0; i < sums.size(); ++i) {
      const auto count = static_cast<double>(factor.counts[i]);
      observed[k] -= sums[i] * sums[i] / count;
      system(2, k) -= count * count / n;
    }
    if (k == 0) observed[2] -= std::pow(std::reduce(sums.begin(), sums.end()), 2) / n;
  }
  system(2, 2) = n - 1;
  const Vector solution = inverse(system) * observed;
  const auto or_zero = [&](std::size_t k) { return std::isfinite(solution[k]) ? solution[k] : 0; };
  return {or_zero(0), or_zero(1), or_zero(2)};
}

/// What the generalised least squares step uses: no variance is negative, and the residual one is not zero.
Variances usable(const Variances& variances) {
  return {std::max(variances[0], 0.0), std::max(variances[1], 0.0), std::max(variances[2], 1e-8)};
}

double weight(const Factor& factor, std::size_t level, double ratio) {
  return ratio / (1 + static_cast<double>(factor.counts[level]) * ratio);
}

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
        weighted[i][j] = weight(own, i, ratio) * store.covariate_sum(allowed, i)[first + j];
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

MomentFit fit_moments(const Store& store) {
  const Variances first = usable(solve_moments(store, inverse(store.gram) * store.response_products));
  const auto reach = [&](std::size_t k) {
    return first[k] * static_cast<double>(store.factors[k].counts.front());
  };
  const std::size_t k = reach(0) >= reach(1) ? 0 : 1;
  const double ratio = first[k] / first[2];
  const Factor& factor = store.factors[k];
  Vector products = store.response_products;
  for (std::size_t i = 0; i < factor.levels(); ++i) {
    kernels::add_scaled(-weight(factor, i, ratio) * factor.response_sums[i], store.covariate_sum(k, i),
                        products);
  }
  const Vector coefficients = inverse(marginal_gram(store, k, ratio)) * products;
  return {coefficients, solve_moments(store, coefficients), k};
}

Estimate estimate_by_moments(const Store& store) {
  if (store.has_repeated_cells())
    refuse("mom needs at most one observation in each cell, but some cells have several. Use reml.");
  const auto [coefficients, solved, k] = fit_moments(store);
  const Variances variances = usable(solved);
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
                    store.parameters.components[component]));
  }
  return estimate;
}

}  // namespace crosshatch
