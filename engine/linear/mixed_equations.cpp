#include "engine/linear/mixed_equations.h"

#include <algorithm>

#include "engine/linear/lane_algebra.h"
#include "engine/linear/level_algebra.h"
#include "kernels/dense.h"

namespace crosshatch {
MixedEquations::MixedEquations(const Store& store, Vector ratios, const ReducedSystem* system)
    : store_(store), gram_inverse_(inverse(store.gram)) {
  if (system != nullptr) {
    factored_.emplace(store, *system, std::vector<Lanes>(ratios.begin(), ratios.end()));
    return;
  }
  for (std::size_t k = 0; k < ratios.size(); ++k) {
    diagonals_.emplace_back();
    weights_.emplace_back();
    for (const std::uint64_t count : store.factors[k].counts) {
      diagonals_[k].push_back(static_cast<double>(count) + 1 / ratios[k]);
      weights_[k].push_back(1 / diagonals_[k].back());
    }
    block_inverses_.push_back(inverse(marginal_gram(store, k, ratios[k])));
  }
}

std::vector<Lanes> MixedEquations::covariate_products(const LevelValues& u) const {
  std::vector<Lanes> products(store_.stride);
  for (std::size_t k = 0; k < u.size(); ++k)
    kernels::add_column_products(store_.factors[k].covariate_sums.data(), u[k], products);
  return products;
}

void MixedEquations::multiply(const LevelValues& u, LevelValues& out, Team& team) const {
  const std::vector<Lanes> projection = times(-1, gram_inverse_, covariate_products(u));
  for (std::size_t k = 0; k < u.size(); ++k) {
    const Factor& factor = store_.factors[k];
    team.split(factor.blocks.size(), factor.pass_nanoseconds,
               [&](std::size_t first_block, std::size_t end_block) {
                 const std::size_t first = factor.blocks[first_block].first_level;
                 const std::size_t end = factor.blocks[end_block - 1].end_level;
                 for (std::size_t i = first; i < end; ++i) out[k][i] = diagonals_[k][i] * u[k][i];
                 store_.add_other_factors(k, first_block, end_block, u, out[k].data());
                 kernels::add_row_products(factor.covariate_sums.data() + first * store_.stride, projection,
                                           {&out[k][first], end - first});
               });
  }
}

void MixedEquations::precondition(const LevelValues& r, LevelValues& out) const {
  for (std::size_t k = 0; k < r.size(); ++k) {
    const double* sums = store_.factors[k].covariate_sums.data();
    for (std::size_t i = 0; i < r[k].size(); ++i) out[k][i] = weights_[k][i] * r[k][i];
    std::vector<Lanes> products(store_.stride);
    kernels::add_column_products(sums, out[k], products);
    out[k] = r[k];
    kernels::add_row_products(sums, times(1, block_inverses_[k], products), out[k]);
    for (std::size_t i = 0; i < r[k].size(); ++i) out[k][i] = weights_[k][i] * out[k][i];
  }
}

LevelValues MixedEquations::solve(LevelValues right, double tolerance) const {
  if (factored_) return factored_->solve(std::move(right));
  WholeTeam team;
  iterations_.note(solve_by_conjugate_gradients(
      [&](const LevelValues& u, LevelValues& out) { multiply(u, out, team); },
      [&](const LevelValues& r, LevelValues& out) { precondition(r, out); }, tolerance, right));
  return right;
}

}  // namespace crosshatch
