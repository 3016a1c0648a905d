#include "engine/linear/restricted_likelihood.h"

#include <algorithm>
#include <cmath>

#include "engine/linear/level_algebra.h"
#include "kernels/dense.h"

namespace crosshatch {
namespace {

constexpr double kTightTolerance = 1e-18;
constexpr std::uint32_t kProbePurpose = 100;
constexpr std::size_t kMostPacks = 64;

std::size_t packs_for(std::size_t vectors) { return round_up(vectors, kLanes) / kLanes; }

}  // namespace

RestrictedLikelihood::RestrictedLikelihood(const Store& store) : store_(store) {
  const auto factors = static_cast<double>(store.factors.size());
  const double pass = store.observations() * std::max(1.0, factors * (factors - 1) / 2);
  for (const Factor& factor : store.factors) {
    const bool affordable = factor.levels() <= 32 || static_cast<double>(factor.levels()) * pass <= 2e6;
    packs_.push_back(affordable ? packs_for(factor.levels()) : 1);
  }
}

/// z'A⁻¹z for eight vectors z within one factor: unit vectors if there are enough packs, otherwise random
/// signs.
Lanes RestrictedLikelihood::probe(const MixedEquations& equations, std::size_t factor, std::size_t pack,
                                  double ratio) const {
  LevelValues z = store_.zero_level_values();
  Random random(Stream{.purpose = kProbePurpose,
                       .chain = static_cast<std::uint32_t>(factor),
                       .iteration = static_cast<std::uint32_t>(pack)});
  for (std::size_t i = 0; i < z[factor].size(); ++i) {
    const std::uint32_t signs = random.bits();
    z[factor][i] = by_lane([&](std::size_t lane) {
      return is_exact(factor) ? (i == pack * kLanes + lane ? 1.0 : 0.0)
                              : ((signs >> lane & 1U) != 0 ? 1.0 : -1.0);
    });
  }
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
  for (std::size_t k = 0; k < packs_.size(); ++k) {
    for (std::size_t pack = 0; pack < packs_[k]; ++pack) probes.emplace_back(k, pack);
  }
  Terms terms;
  std::vector<Lanes> forms(probes.size());
  parallel_for(probes.size() + 1, [&](std::size_t task) {
    if (task == 0) return fit_effects(equations, ratios, terms);
    const auto [factor, pack] = probes[task - 1];
    forms[task - 1] = probe(equations, factor, pack, ratios[factor]);
  });
  const Lanes* form = forms.data();
  for (std::size_t k = 0; k < packs_.size(); form += packs_[k++]) {
    Vector values;
    for (std::size_t pack = 0; pack < packs_[k]; ++pack)
      values.insert(values.end(), form[pack].value.begin(), form[pack].value.end());
    const auto count = static_cast<double>(values.size());
    const double sum = std::accumulate(values.begin(), values.end(), 0.0);
    for (double& value : values) value -= sum / count;
    const double trace = is_exact(k) ? sum : sum / count;
    const double error = is_exact(k) ? 0 : std::sqrt(kernels::dot(values, values) / (count * (count - 1)));
    terms.traces.push_back((static_cast<double>(store_.factors[k].levels()) - trace / ratios[k]) / ratios[k]);
    terms.trace_errors.push_back(error / (ratios[k] * ratios[k]));
  }
  terms.converged = equations.all_converged();
  consider_factorising(equations.most_iterations(), probes.size() + 2);
  return terms;
}

bool RestrictedLikelihood::refine(const Terms& terms) {
  const double residual_variance = terms.residual_squares / degrees_of_freedom();
  bool refined = false;
  for (std::size_t k = 0; k < packs_.size(); ++k) {
    const double error = terms.trace_errors[k] / std::sqrt(2 * terms.information(k, k) / residual_variance);
    // In standard errors of the ratio. Where the exact trace is within reach, little error is worth keeping.
    const double tolerated = packs_for(store_.factors[k].levels()) <= kMostPacks ? 0.003 : 0.015;
    if (!(error > tolerated) || packs_[k] >= kMostPacks) continue;
    const double wanted = std::ceil(1.2 * static_cast<double>(packs_[k]) * std::pow(error / tolerated, 2));
    packs_[k] = std::min(static_cast<std::size_t>(std::min<double>(wanted, kMostPacks)),
                         packs_for(store_.factors[k].levels()));
    refined = true;
  }
  return refined;
}

Matrix RestrictedLikelihood::coefficient_covariance(const Vector& ratios) const {
  const MixedEquations equations(store_, ratios, system_.get());
  const std::size_t p = store_.coefficients;
  Matrix middle(p, p);  // W'Z A⁻¹ Z'W
  parallel_for(packs_for(p), [&](std::size_t pack) {
    const std::size_t first = pack * kLanes;
    const std::size_t width = std::min(kLanes, p - first);
    LevelValues right = store_.zero_level_values();
    for (std::size_t k = 0; k < right.size(); ++k) {
      for (std::size_t i = 0; i < right[k].size(); ++i)
        std::copy_n(&store_.covariate_sum(k, i)[first], width, right[k][i].value.begin());
    }
    const std::vector<Lanes> products =
        equations.covariate_products(equations.solve(std::move(right), kTightTolerance));
    for (std::size_t i = 0; i < p; ++i) std::copy_n(products[i].value.begin(), width, &middle(i, first));
  });
  const Matrix& outer = equations.gram_inverse();
  return outer + outer * (0.5 * (middle + transpose(middle))) * outer;
}

}  // namespace crosshatch
