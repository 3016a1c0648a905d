#include "engine/methods/exact/cutpoints.h"

#include <algorithm>
#include <cmath>

namespace crosshatch {

CutpointExpansion::CutpointExpansion(const Vector& cutpoints, std::size_t anchor, double centre,
                                     std::span<const kernels::CategoryTerms> terms, std::size_t lane)
    : anchor_(anchor), position_(cutpoints), log_density_(terms.back().log_likelihood[lane]) {
  constexpr double kPriorPrecision = 1 / (kCutpointPriorSd * kCutpointPriorSd);
  const std::size_t size = cutpoints.size();
  Vector slope(size);
  Matrix curvature(size, size);
  Matrix jacobian(size, size);
  for (std::size_t k = 0; k < size; ++k) {
    const kernels::CategoryTerms& below = terms[k];
    const kernels::CategoryTerms& above = terms[k + 1];
    const double deviation = cutpoints[k] - centre;
    log_density_ += below.log_likelihood[lane] - kPriorPrecision * deviation * deviation / 2;
    slope[k] = below.upper_slope[lane] + above.lower_slope[lane] - kPriorPrecision * deviation;
    curvature(k, k) = below.upper_curvature[lane] + above.lower_curvature[lane] + kPriorPrecision;
    if (k > 0) curvature(k, k - 1) = curvature(k - 1, k) = below.cross_curvature[lane];
    jacobian(k, anchor) = 1;
    if (k == anchor) continue;
    // A gap moves its own cutpoint and all those further out.
    const double gap = cutpoints[k] - cutpoints[k > anchor ? k - 1 : k + 1];
    for (std::size_t j = k > anchor ? k : 0; j < (k > anchor ? size : k + 1); ++j) jacobian(j, k) = gap;
    position_[k] = std::log(std::abs(gap));
    log_density_ += position_[k];
  }
  slope = transpose(jacobian) * slope;
  curvature = transpose(jacobian) * curvature * jacobian;
  for (std::size_t k = 0; k < size; ++k) {
    if (k == anchor) continue;
    // The logarithm adds −slope to the curvature. Keeping that positive keeps the proposal proper.
    curvature(k, k) += std::max(1.0, -slope[k]);
    slope[k] += 1;
  }
  mean_ = position_;
  const auto root = cholesky(curvature);
  root_ = root.value_or(Matrix::diagonal(Vector(size, 100)));
  if (!root) return;
  const Vector step = inverse(curvature) * slope;
  for (std::size_t k = 0; k < size; ++k) mean_[k] += std::clamp(step[k], -2.0, 2.0);
}

Vector CutpointExpansion::propose(Random& random) const {
  Vector point(mean_.size());
  for (std::size_t k = point.size(); k-- > 0;) {
    double rest = random.normal();
    for (std::size_t j = k + 1; j < point.size(); ++j) rest -= root_(j, k) * point[j];
    point[k] = rest / root_(k, k);
  }
  point[anchor_] += mean_[anchor_];
  for (std::size_t k = anchor_ + 1; k < point.size(); ++k)
    point[k] = point[k - 1] + std::exp(mean_[k] + point[k]);
  for (std::size_t k = anchor_; k-- > 0;) point[k] = point[k + 1] - std::exp(mean_[k] + point[k]);
  return point;
}

double CutpointExpansion::log_flow_to(const CutpointExpansion& other) const {
  double flow = log_density_;
  for (std::size_t k = 0; k < mean_.size(); ++k) {
    double standardised = 0;
    for (std::size_t j = k; j < mean_.size(); ++j)
      standardised += root_(j, k) * (other.position_[j] - mean_[j]);
    flow += std::log(root_(k, k)) - standardised * standardised / 2;
  }
  return flow;
}

}  // namespace crosshatch
