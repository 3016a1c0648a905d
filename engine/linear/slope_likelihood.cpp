#include "engine/linear/slope_likelihood.h"

#include <algorithm>

#include "engine/base/parallel.h"
#include "engine/store/effect_information.h"
#include "kernels/dense.h"

namespace crosshatch {

SlopeLikelihood::SlopeLikelihood(const Dataset& data) : data_(data), slopes_(*data.slopes) {
  for (std::size_t k = 0; k < slopes_.factors.size(); ++k) {
    for (const auto& [row, column] : slopes_.factors[k].entries()) entries_.push_back({k, row, column});
    probes_.emplace_back(data.store, k, slopes_.factors[k].response_sums.size());
  }
}

std::vector<Lanes> SlopeLikelihood::forms(const LevelValues& x, const LevelValues& y) const {
  std::vector<Lanes> sums;
  for (const auto& [k, row, column] : entries_) {
    Lanes& sum = sums.emplace_back();
    for (std::size_t i = 0; i < x[k].size(); i += slopes_.factors[k].columns) {
      sum += x[k][i + row] * y[k][i + column];
      if (row != column) sum += x[k][i + column] * y[k][i + row];
    }
  }
  return sums;
}

void SlopeLikelihood::fit_effects(const SlopeEquations& equations, RestrictedTerms& terms) const {
  const Store& store = data_.store;
  const Vector least_squares = equations.gram_inverse() * store.response_products;
  std::vector<Lanes> negated(store.stride);
  for (std::size_t j = 0; j < least_squares.size(); ++j) negated[j] = -least_squares[j];
  LevelValues right;
  for (const SlopeFactor& factor : slopes_.factors)
    kernels::add_row_products(factor.covariate_sums.data(), negated,
                              right.emplace_back(factor.response_sums.begin(), factor.response_sums.end()));
  const LevelValues effects = equations.solve(right);
  terms.residual_squares = store.response_squares - kernels::dot(least_squares, store.response_products) -
                           inner_product(right, effects)[0];
  const std::vector<Lanes> explained = equations.covariate_products(effects);
  Vector products = store.response_products;
  for (std::size_t j = 0; j < products.size(); ++j) products[j] -= explained[j][0];
  terms.coefficients = equations.gram_inverse() * products;

  const LevelValues a = equations.unexplained(std::move(right), effects);
  for (const Lanes& form : forms(a, a)) terms.effect_squares.push_back(form[0]);
  // Each lane projects Da for another entry.
  Matrix information(entries_.size(), entries_.size());
  parallel_for(packs_for(entries_.size()), [&](std::size_t pack) {
    const std::size_t width = std::min(kLanes, entries_.size() - pack * kLanes);
    LevelValues changed = slopes_.zero_level_values();
    for (std::size_t lane = 0; lane < width; ++lane) {
      const auto [k, row, column] = entries_[pack * kLanes + lane];
      for (std::size_t i = 0; i < a[k].size(); i += slopes_.factors[k].columns) {
        changed[k][i + row][lane] = a[k][i + column][lane];
        changed[k][i + column][lane] = a[k][i + row][lane];
      }
    }
    const std::vector<Lanes> sums = forms(a, equations.project(changed));
    for (std::size_t e = 0; e < sums.size(); ++e)
      std::copy_n(sums[e].value.begin(), width, &information(e, pack * kLanes));
  });
  terms.information = 0.5 * (information + transpose(information));
}

// Only the difference from each level's own projection is left to chance, which takes most of the noise away.
std::vector<Lanes> SlopeLikelihood::probe(const SlopeEquations& equations, std::size_t factor,
                                          std::size_t pack) const {
  LevelValues x = slopes_.zero_level_values();
  probes_[factor].fill(pack, x[factor]);
  LevelValues y = equations.project(x);
  equations.add_own_projection(factor, x[factor], -1, y[factor]);
  return forms(x, y);
}

RestrictedTerms SlopeLikelihood::at(const std::vector<Matrix>& ratios) const {
  const SlopeEquations equations(data_, ratios);
  std::vector<std::pair<std::size_t, std::size_t>> tasks;  // factor and pack
  std::vector<EffectInformation> own;
  for (std::size_t k = 0; k < probes_.size(); ++k) {
    for (std::size_t pack = 0; pack < probes_[k].packs(); ++pack) tasks.emplace_back(k, pack);
    own.emplace_back(slopes_.factors[k].columns).add(slopes_.factors[k].tiers(), equations.root(k).data());
  }
  RestrictedTerms terms;
  std::vector<std::vector<Lanes>> probed(tasks.size());
  parallel_for(tasks.size() + 1, [&](std::size_t task) {
    if (task == 0) return fit_effects(equations, terms);
    probed[task - 1] = probe(equations, tasks[task - 1].first, tasks[task - 1].second);
  });
  for (std::size_t e = 0; e < entries_.size(); ++e) {
    const auto [k, row, column] = entries_[e];
    std::vector<Lanes> packs;
    for (std::size_t task = 0; task < tasks.size(); ++task) {
      if (tasks[task].first == k) packs.push_back(probed[task][e]);
    }
    const auto [difference, error] = probes_[k].estimate(packs);
    terms.traces.push_back((row == column ? 1 : 2) * own[k].sum(row, column)[0] + difference);
    terms.trace_errors.push_back(error);
  }
  terms.converged = equations.iterations().all_converged();
  return terms;
}

bool SlopeLikelihood::refine(const RestrictedTerms& terms, double residual_variance) {
  Vector errors(probes_.size());
  for (std::size_t e = 0; e < entries_.size(); ++e)
    errors[entries_[e].matrix] =
        std::max(errors[entries_[e].matrix], terms.relative_error(e, residual_variance));
  bool refined = false;
  for (std::size_t k = 0; k < probes_.size(); ++k) refined = probes_[k].refine(errors[k]) || refined;
  return refined;
}

Matrix SlopeLikelihood::coefficient_covariance(const std::vector<Matrix>& ratios) const {
  const SlopeEquations equations(data_, ratios);
  std::vector<const Vector*> sums;
  for (const SlopeFactor& factor : slopes_.factors) sums.push_back(&factor.covariate_sums);
  return covariance_of_coefficients(
      data_.store, sums, equations.gram_inverse(),
      [&](const LevelValues& right) { return equations.covariate_products(equations.solve(right)); });
}

}  // namespace crosshatch
