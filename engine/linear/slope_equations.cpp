#include "engine/linear/slope_equations.h"

#include <algorithm>
#include <cmath>

#include "engine/base/parallel.h"
#include "engine/linear/lane_algebra.h"
#include "kernels/dense.h"

namespace crosshatch {

using kernels::add_block_products;
using kernels::SmallBlocks;

SlopeEquations::SlopeEquations(const Dataset& data, const std::vector<Matrix>& ratios)
    : store_(data.store), slopes_(*data.slopes), gram_inverse_(inverse(store_.gram)) {
  double largest = 1;
  for (std::size_t k = 0; k < ratios.size(); ++k) {
    const SlopeFactor& factor = slopes_.factors[k];
    auto [values, vectors] = symmetric_eigen(ratios[k]);
    for (double& value : values) value = std::sqrt(std::max(value, 0.0));
    const Matrix root = vectors * Matrix::diagonal(values);
    roots_.emplace_back(root.entries().begin(), root.entries().end());
    kernels::posterior_roots(factor.tiers(), roots_[k].data(),
                             posteriors_.emplace_back(factor.grams.size()).data());
    for (std::size_t j = 0; j < factor.columns; ++j)
      largest = std::max(largest, ratios[k](j, j) * factor.mean_diagonal[j]);
  }
  // Z'PZ is a small difference of large terms where the effects are well determined, so those need more
  // digits.
  tolerance_ = std::max(1e-28, 1e-11 / (largest * largest));
}

void SlopeEquations::add_posterior_products(bool transposed, const LevelValues& x, LevelValues& out) const {
  for (std::size_t k = 0; k < x.size(); ++k)
    add_block_products(SmallBlocks::of_lanes(slopes_.factors[k].columns, posteriors_[k].data()), transposed,
                       slopes_.factors[k].tier_of, x[k].data(), 1, out[k].data());
}

std::vector<Lanes> SlopeEquations::covariate_products(const LevelValues& u) const {
  std::vector<Lanes> products(store_.stride);
  for (std::size_t k = 0; k < u.size(); ++k)
    kernels::add_column_products(slopes_.factors[k].covariate_sums.data(), u[k], products);
  return products;
}

void SlopeEquations::add_coupling(const LevelValues& x, double sign, bool with_grams,
                                  LevelValues& out) const {
  const std::vector<Lanes> projection = times(-sign, gram_inverse_, covariate_products(x));
  WholeTeam team;
  for (std::size_t k = 0; k < x.size(); ++k) {
    const SlopeFactor& factor = slopes_.factors[k];
    const std::vector<Block>& blocks = store_.factors[k].blocks;
    team.split(blocks.size(), factor.pass_nanoseconds, [&](std::size_t first, std::size_t end) {
      const Block block{blocks[first].first_level, blocks[end - 1].end_level};
      slopes_.add_other_factors(k, block, x, sign, out[k]);
      kernels::add_row_products(
          factor.covariate_sums.data() + block.first_level * factor.columns * store_.stride, projection,
          factor.part(out[k], block));
      if (with_grams)
        add_block_products(factor.tiers().grams, false, factor.tiers_in(block),
                           factor.part(x[k], block).data(), sign, factor.part(out[k], block).data());
    });
  }
}

LevelValues SlopeEquations::solve(const LevelValues& right) const {
  const LevelValues zero = slopes_.zero_level_values();
  LevelValues effects = zero;
  LevelValues coupled;
  const auto multiply = [&](const LevelValues& w, LevelValues& out) {
    effects = coupled = zero;
    add_posterior_products(false, w, effects);
    add_coupling(effects, 1, false, coupled);
    out = w;
    add_posterior_products(true, coupled, out);
  };
  LevelValues whitened = zero;
  add_posterior_products(true, right, whitened);
  iterations_.note(solve_by_conjugate_gradients(
      multiply, [](const LevelValues& r, LevelValues& out) { out = r; }, tolerance_, whitened));
  effects = zero;
  add_posterior_products(false, whitened, effects);
  return effects;
}

LevelValues SlopeEquations::unexplained(LevelValues right, const LevelValues& solution) const {
  add_coupling(solution, -1, true, right);
  return right;
}

LevelValues SlopeEquations::project(const LevelValues& x) const {
  LevelValues right = slopes_.zero_level_values();
  add_coupling(x, 1, true, right);
  const LevelValues solution = solve(right);
  return unexplained(std::move(right), solution);
}

void SlopeEquations::add_own_projection(std::size_t factor, const LargeVector<Lanes>& x, double sign,
                                        LargeVector<Lanes>& out) const {
  const SlopeFactor& own = slopes_.factors[factor];
  const SmallBlocks roots = SmallBlocks::of_lanes(own.columns, posteriors_[factor].data());
  LargeVector<Lanes> sums(x.size());
  LargeVector<Lanes> whitened(x.size());
  LargeVector<Lanes> rest = x;
  add_block_products(own.tiers().grams, false, own.tier_of, x.data(), 1, sums.data());
  add_block_products(roots, true, own.tier_of, sums.data(), 1, whitened.data());
  add_block_products(roots, false, own.tier_of, whitened.data(), -1, rest.data());
  add_block_products(own.tiers().grams, false, own.tier_of, rest.data(), sign, out.data());
}

}  // namespace crosshatch
