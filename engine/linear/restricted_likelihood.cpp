#include "engine/linear/restricted_likelihood.h"

#include <algorithm>
#include <cmath>

#include "engine/linear/level_algebra.h"
#include "kernels/dense.h"

namespace crosshatch {
namespace {

constexpr double kTightTolerance = 1e-18;

}  // namespace

RestrictedLikelihood::RestrictedLikelihood(const Store& store) : store_(store) {
  for (std::size_t k = 0; k < store.factors.size(); ++k)
    probes_.emplace_back(store, k, store.factors[k].levels());
}

/// z'A⁻¹z for one pack.
Lanes RestrictedLikelihood::probe(const MixedEquations& equations, std::size_t factor, std::size_t pack,
                                  double ratio) const {
  LevelValues z = store_.zero_level_values();
  probes_[factor].fill(pack, z[factor]);
  // For a small ratio the trace is a small difference of large terms, so those need more digits.
  const double tolerance = 1e-8 * std::min(1.0, ratio * mean_count(factor));
  return kernels::dot(z[factor], equations.solve(z, tolerance)[factor]);
}

void RestrictedLikelihood::fit_effects(const MixedEquations& equations, const Vector& ratios,
                                       Terms& terms) const {
  const std::size_t factors = ratios.size();
  const Vector least_squares = equations.gram_inverse() * store_.response_products;
  LevelValues right;
  for (std::size_t k = 0; k < factors; ++k) {
    const Vector sums = level_residuals(store_, k, least_squares);
    right.emplace_back(sums.begin(), sums.end());
  }
  const LevelValues effects = equations.solve(right, kTightTolerance);
  double explained_squares = 0;
  for (std::size_t k = 0; k < factors; ++k) explained_squares += kernels::dot(right[k], effects[k])[0];
  terms.residual_squares =
      store_.response_squares - kernels::dot(least_squares, store_.response_products) - explained_squares;
  const std::vector<Lanes> explained = equations.covariate_products(effects);
  Vector products = store_.response_products;
  for (std::size_t j = 0; j < products.size(); ++j) products[j] -= explained[j][0];
  terms.coefficients = equations.gram_inverse() * products;

  // a_k = u_k / ρ_k. Each lane solves for one factor's effects alone.
  terms.information = Matrix(factors, factors);
  for (std::size_t k = 0; k < factors; ++k)
    terms.effect_squares.push_back(kernels::dot(effects[k], effects[k])[0] / (ratios[k] * ratios[k]));
  for (std::size_t first = 0; first < factors; first += kLanes) {
    const std::size_t end = std::min(factors, first + kLanes);
    right = store_.zero_level_values();
    for (std::size_t k = first; k < end; ++k) {
      for (std::size_t i = 0; i < right[k].size(); ++i) right[k][i][k - first] = effects[k][i][0];
    }
    const LevelValues solved = equations.solve(right, kTightTolerance);
    for (std::size_t l = 0; l < factors; ++l) {
      const Lanes forms = kernels::dot(effects[l], solved[l]);
      for (std::size_t k = first; k < end; ++k) {
        terms.information(k, l) = (k == l ? terms.effect_squares[k] / ratios[k] : 0) -
                                  forms[k - first] / std::pow(ratios[k] * ratios[l], 2);
      }
    }
  }
}

void RestrictedLikelihood::consider_factorising(int iterations, std::size_t solutions) {
  constexpr int kFewPasses = 40;
  const auto passes = static_cast<int>(store_.factors.size() - 1);  // by each factor, in an iteration
  if (system_ || iterations * passes < kFewPasses || iterations < 2 * iterations_tried_) return;
  iterations_tried_ = iterations;
  double nanoseconds = 0;
  for (const Factor& factor : store_.factors) nanoseconds += factor.pass_nanoseconds;
  system_ = reduce_system(store_, nanoseconds * iterations * static_cast<double>(solutions) / 2);
}

RestrictedLikelihood::Terms RestrictedLikelihood::at(const Vector& ratios) {
  const MixedEquations equations(store_, ratios, system_.get());
  std::vector<std::pair<std::size_t, std::size_t>> probes;  // factor and pack
  for (std::size_t k = 0; k < probes_.size(); ++k) {
    for (std::size_t pack = 0; pack < probes_[k].packs(); ++pack) probes.emplace_back(k, pack);
  }
  Terms terms;
  std::vector<Lanes> forms(probes.size());
  parallel_for(probes.size() + 1, [&](std::size_t task) {
    if (task == 0) return fit_effects(equations, ratios, terms);
    const auto [factor, pack] = probes[task - 1];
    forms[task - 1] = probe(equations, factor, pack, ratios[factor]);
  });
  const Lanes* form = forms.data();
  for (std::size_t k = 0; k < probes_.size(); form += probes_[k++].packs()) {
    const auto [trace, error] = probes_[k].estimate({form, probes_[k].packs()});
    terms.traces.push_back((static_cast<double>(store_.factors[k].levels()) - trace / ratios[k]) / ratios[k]);
    terms.trace_errors.push_back(error / (ratios[k] * ratios[k]));
  }
  terms.converged = equations.iterations().all_converged();
  consider_factorising(equations.iterations().most(), probes.size() + 2);
  return terms;
}

bool RestrictedLikelihood::refine(const Terms& terms) {
  const double residual_variance = terms.residual_squares / degrees_of_freedom();
  bool refined = false;
  for (std::size_t k = 0; k < probes_.size(); ++k)
    refined = probes_[k].refine(terms.relative_error(k, residual_variance)) || refined;
  return refined;
}

Matrix RestrictedLikelihood::coefficient_covariance(const Vector& ratios) const {
  const MixedEquations equations(store_, ratios, system_.get());
  std::vector<const Vector*> sums;
  for (const Factor& factor : store_.factors) sums.push_back(&factor.covariate_sums);
  return covariance_of_coefficients(store_, sums, equations.gram_inverse(), [&](const LevelValues& right) {
    return equations.covariate_products(equations.solve(right, kTightTolerance));
  });
}

}  // namespace crosshatch
