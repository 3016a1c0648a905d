#include "engine/linear/moments.h"

#include <algorithm>
#include <cmath>
#include <numeric>

#include "engine/linear/level_algebra.h"
#include "kernels/dense.h"

namespace crosshatch {
namespace {

/// Equates the sums of squares within rows, within columns and overall to their expectations.
MomentVariances solve_moments(const Store& store, const Vector& b) {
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

}  // namespace

MomentVariances usable(const MomentVariances& variances) {
  return {std::max(variances[0], 0.0), std::max(variances[1], 0.0), std::max(variances[2], 1e-8)};
}

MomentFit fit_moments(const Store& store) {
  const MomentVariances first = usable(solve_moments(store, inverse(store.gram) * store.response_products));
  const auto reach = [&](std::size_t k) {
    return first[k] * static_cast<double>(store.factors[k].counts.front());
  };
  const std::size_t k = reach(0) >= reach(1) ? 0 : 1;
  const double ratio = first[k] / first[2];
  const Factor& factor = store.factors[k];
  Vector products = store.response_products;
  for (std::size_t i = 0; i < factor.levels(); ++i) {
    kernels::add_scaled(-factor.weight(i, ratio) * factor.response_sums[i], store.covariate_sum(k, i),
                        products);
  }
  const Vector coefficients = inverse(marginal_gram(store, k, ratio)) * products;
  return {coefficients, solve_moments(store, coefficients), k};
}

}  // namespace crosshatch
