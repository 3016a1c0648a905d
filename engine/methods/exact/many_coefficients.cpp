#include "engine/methods/exact/many_coefficients.h"

#include <algorithm>

#include "engine/base/errors.h"
#include "engine/base/parallel.h"
#include "engine/linear/level_algebra.h"
#include "kernels/dense.h"

namespace crosshatch {

ManyCoefficients::ManyCoefficients(const Store& store)
    : store_(store), gram_(store.gram.padded(store.stride)), fixed_(store.factors.size() + 1) {
  const Vector ratios = rough_ratios(store);
  parallel_for(fixed_.size(), [&](std::size_t k) {
    const auto at = [&](double ratio) {
      return k < ratios.size() ? marginal_gram(store, k, ratio) : store.gram;
    };
    const double ratio = k < ratios.size() ? ratios[k] : 1;
    const Vector scales(store.coefficients, store.observations());
    fixed_[k] = {semidefinite_cholesky(at(1e30), scales, 1e-13).padded(store.stride),
                 inverse(at(ratio)).padded(store.stride), ratio};
  });
}

std::vector<Lanes> ManyCoefficients::times(const Matrix& matrix, const std::vector<Lanes>& x) const {
  std::vector<Lanes> product(x.size());
  kernels::add_row_products(matrix.entries().data(), x, std::span(product).first(store_.coefficients));
  return product;
}

std::vector<Lanes> ManyCoefficients::times_precision(const IntegratedFactor& factor,
                                                     const std::vector<Lanes>& x,
                                                     LargeVector<Lanes>& levels) const {
  const Factor& own = store_.factors[factor.index];
  kernels::assign(nullptr, levels);
  kernels::add_row_products(own.covariate_sums.data(), x, levels);
  kernels::apply_weights(own.tiers, factor.ratio, levels.data());
  std::vector<Lanes> explained(x.size());
  kernels::add_column_products(own.covariate_sums.data(), levels, explained);
  std::vector<Lanes> product = times(gram_, x);
  for (std::size_t j = 0; j < product.size(); ++j) product[j] -= explained[j];
  return product;
}

// A lane that has converged stands still, so no chain depends on its neighbours.
std::vector<Lanes> ManyCoefficients::solve(const IntegratedFactor& factor, std::vector<Lanes> residual,
                                           const Lanes& residual_variance, LargeVector<Lanes>& levels) const {
  constexpr double kLargestError = 1e-3;  // in posterior SDs, of any combination of the coefficients
  constexpr double kRounding = 1e-24;
  const Fixed& fixed = fixed_[factor.index];
  std::vector<Lanes> solution(residual.size());
  std::vector<Lanes> direction = times(fixed.inverse, residual);
  Lanes size = kernels::dot(residual, direction);
  const Lanes goal = by_lane([&](std::size_t lane) {
    return std::max(kLargestError * kLargestError * residual_variance[lane] *
                        std::min(1.0, fixed.ratio / factor.ratio[lane]),
                    kRounding * size[lane]);
  });
  const auto where_active = [&](const Lanes& value) {
    return by_lane([&](std::size_t lane) { return size[lane] > goal[lane] ? value[lane] : 0; });
  };
  for (std::size_t iteration = 0; std::ranges::max(where_active(1).value) > 0; ++iteration) {
    if (iteration > 10 * store_.coefficients)
      throw MethodError("the coefficients are too nearly confounded with the effects to be drawn");
    const std::vector<Lanes> product = times_precision(factor, direction, levels);
    const Lanes step = where_active(size / kernels::dot(direction, product));
    for (std::size_t j = 0; j < solution.size(); ++j) {
      solution[j] += step * direction[j];
      residual[j] -= step * product[j];
    }
    const std::vector<Lanes> preconditioned = times(fixed.inverse, residual);
    const Lanes next_size = kernels::dot(residual, preconditioned);
    const Lanes memory = where_active(next_size / size);
    size = next_size;
    for (std::size_t j = 0; j < solution.size(); ++j)
      direction[j] = preconditioned[j] + memory * direction[j];
  }
  return solution;
}

std::vector<Lanes> ManyCoefficients::draw(std::optional<IntegratedFactor> factor, std::vector<Lanes> shift,
                                          const Lanes& residual_variance, const Stream& stream) const {
  const Fixed& fixed = factor ? fixed_[factor->index] : fixed_.back();
  const std::size_t count = factor ? store_.factors[factor->index].levels() : 0;
  LargeVector<Lanes> levels(count + shift.size());
  kernels::add_lane_normals(stream, 0, square_root(residual_variance), levels);
  const std::vector<Lanes> noise(levels.begin() + count, levels.end());
  levels.resize(count);
  kernels::add_row_products(fixed.root.entries().data(), noise, std::span(shift).first(store_.coefficients));
  if (!factor) return times(fixed.inverse, shift);

  const Factor& own = store_.factors[factor->index];
  for (const kernels::Tier& tier : own.tiers) {
    const Lanes scale = 1 / square_root(tier.count * (1 + tier.count * factor->ratio));
    for (std::size_t i = tier.first; i < tier.first + tier.size; ++i) levels[i] = scale * levels[i];
  }
  kernels::add_column_products(own.covariate_sums.data(), levels, shift);
  return solve(*factor, std::move(shift), residual_variance, levels);
}

}  // namespace crosshatch
