#include "engine/linear/posterior_mode.h"

#include <algorithm>
#include <cmath>

#include "engine/base/parallel.h"
#include "engine/linear/level_algebra.h"
#include "engine/linear/restricted_likelihood.h"
#include "kernels/dense.h"

namespace crosshatch {
namespace {

struct Expansion {
  Vector slope;
  Matrix curvature;
};

/// In the log variances η. The likelihood's terms are in (log ρ, η_e), and log ρ_k = η_k − η_e.
Expansion expand(const RestrictedLikelihood::Terms& terms, double degrees_of_freedom, const Vector& ratios,
                 const Vector& eta, const std::vector<VariancePrior>& priors) {
  const std::size_t last = ratios.size();
  const double half_precision = std::exp(-eta[last]) / 2;
  Vector slope(last + 1);
  Matrix curvature(last + 1, last + 1);
  Matrix jacobian = Matrix::diagonal(Vector(last + 1, 1));
  for (std::size_t k = 0; k < last; ++k) {
    curvature(k, last) = curvature(last, k) = half_precision * ratios[k] * terms.effect_squares[k];
    slope[k] = curvature(k, last) - ratios[k] * terms.traces[k] / 2;
    for (std::size_t l = 0; l < last; ++l)
      curvature(k, l) = half_precision * ratios[k] * ratios[l] * terms.information(k, l);
    jacobian(k, last) = -1;
  }
  curvature(last, last) = half_precision * terms.residual_squares;
  slope[last] = curvature(last, last) - degrees_of_freedom / 2;
  Expansion expansion{transpose(jacobian) * slope, transpose(jacobian) * curvature * jacobian};
  for (std::size_t k = 0; k <= last; ++k) {
    // Where the likelihood falls as a variance grows, the logarithm bends it further.
    expansion.curvature(k, k) += priors[k].curvature(eta[k]) + std::clamp(-expansion.slope[k], 1e-3, 1.0);
    expansion.slope[k] += priors[k].slope(eta[k]);
  }
  return expansion;
}

}  // namespace

PosteriorMode find_posterior_mode(const Store& store, const std::vector<VariancePrior>& priors) {
  constexpr int kMostSteps = 100;
  RestrictedLikelihood likelihood(store);
  Vector ratios = rough_ratios(store);
  const double residual_variance = 1 / std::accumulate(ratios.begin(), ratios.end(), 1.0);
  Vector eta;
  for (const double ratio : ratios) eta.push_back(std::log(ratio * residual_variance));
  eta.push_back(std::log(residual_variance));
  for (int iteration = 1;; ++iteration) {
    stop_if_abandoned();
    for (std::size_t k = 0; k < ratios.size(); ++k) ratios[k] = std::exp(eta[k] - eta.back());
    const RestrictedLikelihood::Terms terms = likelihood.at(ratios);
    const auto [slope, curvature] = expand(terms, likelihood.degrees_of_freedom(), ratios, eta, priors);
    const Vector step = inverse(curvature) * slope;
    const double gain = kernels::dot(step, slope);
    if (iteration < kMostSteps && gain < 1 && likelihood.refine(terms)) continue;
    const bool arrived = gain < 1e-4;
    if (arrived || iteration == kMostSteps) {
      PosteriorMode mode{.theta = terms.coefficients, .converged = arrived && terms.converged};
      mode.theta.insert(mode.theta.end(), eta.begin(), eta.end());
      mode.curvature = block_diagonal(
          inverse(std::exp(eta.back()) * likelihood.coefficient_covariance(ratios)), curvature);
      return mode;
    }
    for (std::size_t k = 0; k < eta.size(); ++k) eta[k] += std::clamp(step[k], -1.0, 1.0);
  }
}

}  // namespace crosshatch
