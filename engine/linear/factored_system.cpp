#include "engine/linear/factored_system.h"

#include "kernels/dense.h"

namespace crosshatch {

FactoredSystem::FactoredSystem(const Store& store, const ReducedSystem& system, std::vector<Lanes> ratios)
    : store_(store), system_(system), entries_(system.base.size()), work_(system.elimination.size()) {
  // A pivot is a difference of sums, so below this it is rounding error.
  for (std::size_t j = 0; j < work_.size(); ++j)
    floors_.push_back(1e-16 * system.base[system.elimination.column_starts[j]]);
  refactorise(std::move(ratios));
}

template <class Visit>
void FactoredSystem::for_levels(const Visit& visit) const {
  for (std::size_t k = 0; k < store_.factors.size(); ++k) {
    for (std::size_t i = 0; k != system_.eliminated && i < store_.factors[k].levels(); ++i)
      visit(k, i, system_.elimination.places[system_.offsets[k] + i]);
  }
}

void FactoredSystem::refactorise(std::vector<Lanes> ratios) {
  ratios_ = std::move(ratios);
  std::vector<Lanes> weights;
  for (const kernels::Tier& tier : store_.factors[system_.eliminated].tiers)
    weights.push_back(1 / (tier.count + 1 / ratios_[system_.eliminated]));
  kernels::assemble(system_.base, system_.terms, weights.data(), entries_.data());
  std::vector<Lanes> precisions;
  for (const Lanes& ratio : ratios_) precisions.push_back(1 / ratio);
  for_levels([&](std::size_t k, std::size_t, std::size_t place) {
    entries_[system_.elimination.column_starts[place]] += precisions[k];
  });
  kernels::factorise(system_.elimination.pattern(), floors_.data(), entries_.data(), work_.data());
}

// The response's row of the factor is L⁻¹h, for the right-hand side h, and it ends each column.
void FactoredSystem::draw(const Lanes& residual_variance, const Stream& stream, std::span<Lanes> coefficients,
                          LevelValues& effects) {
  for (std::size_t j = 0; j < unknowns(); ++j)
    work_[j] = entries_[system_.elimination.column_starts[j + 1] - 1];
  kernels::add_lane_normals(stream, 0, square_root(residual_variance), work_);
  work_.back() = 0;
  kernels::solve_upper(system_.elimination.pattern(), entries_.data(), unknowns(), work_.data());
  for_levels([&](std::size_t k, std::size_t i, std::size_t place) { effects[k][i] = work_[place]; });
  std::copy_n(&work_[system_.first_coefficient], store_.coefficients, coefficients.begin());
}

LevelValues FactoredSystem::solve(LevelValues right) const {
  const std::size_t eliminated = system_.eliminated;
  const Factor& largest = store_.factors[eliminated];
  LargeVector<Lanes> fitted = right[eliminated];
  kernels::apply_weights(largest.tiers, ratios_[eliminated], fitted.data());
  for (std::size_t k = 0; k < right.size(); ++k) {
    const Factor& factor = store_.factors[k];
    if (k != eliminated)
      factor.patterns[eliminated].add_sums(0, factor.blocks.size(), fitted.data(), -1, right[k].data());
  }
  std::vector<Lanes> covariates(store_.stride);
  kernels::add_column_products(largest.covariate_sums.data(), fitted, covariates);

  LargeVector<Lanes> x(system_.elimination.size());
  for_levels([&](std::size_t k, std::size_t i, std::size_t place) { x[place] = right[k][i]; });
  for (std::size_t j = 0; j < store_.coefficients; ++j) x[system_.first_coefficient + j] -= covariates[j];
  kernels::solve_lower(system_.elimination.pattern(), entries_.data(), unknowns(), x.data());
  x.back() = 0;
  kernels::solve_upper(system_.elimination.pattern(), entries_.data(), unknowns(), x.data());
  for_levels([&](std::size_t k, std::size_t i, std::size_t place) { right[k][i] = x[place]; });

  for (std::size_t j = 0; j < store_.coefficients; ++j) covariates[j] = -1 * x[system_.first_coefficient + j];
  kernels::add_row_products(largest.covariate_sums.data(), covariates, right[eliminated]);
  for (std::size_t k = 0; k < right.size(); ++k) {
    if (k != eliminated)
      largest.patterns[k].add_sums(0, largest.blocks.size(), right[k].data(), -1, right[eliminated].data());
  }
  kernels::apply_weights(largest.tiers, ratios_[eliminated], right[eliminated].data());
  return right;
}

}  // namespace crosshatch
