#include "engine/family/cutpoints.h"

#include <algorithm>
#include <cmath>
#include <numeric>

#include "engine/family/categorical.h"

namespace crosshatch {
namespace {

constexpr double kPriorPrecision = 1 / (kCutpointPriorSd * kCutpointPriorSd);

class Cutpoints final : public Likelihood {
 public:
  Cutpoints(Outline own, std::size_t anchor) : Likelihood(std::move(own)), anchor_(anchor) {}

  [[nodiscard]] Vector constants(const Vector& coordinates) const override {
    Vector bounds = parameters(coordinates, 0);
    bounds.insert(bounds.begin(), -kernels::kOpenBound);
    bounds.push_back(kernels::kOpenBound);
    return bounds;
  }

  [[nodiscard]] double intercept_pull(const Vector& coordinates) const override {
    const Vector cutpoints = parameters(coordinates, 0);
    return kPriorPrecision * std::accumulate(cutpoints.begin(), cutpoints.end(), 0.0);
  }

  // A row's slopes in its two bounds and in its predictor sum to zero.
  [[nodiscard]] double own_terms(const Vector& coordinates, double intercept, const ClassSlopes& sums,
                                 Vector& slope) const override {
    const Vector cutpoints = parameters(coordinates, 0);
    double log_density = std::accumulate(coordinates.begin(), coordinates.end(), 0.0);
    slope.assign(coordinates.size(), 1);
    for (std::size_t k = 0; k < cutpoints.size(); ++k) {
      log_density -= kPriorPrecision * cutpoints[k] * cutpoints[k] / 2;
      const double own = sums.own[k] - sums.own[k + 1] - sums.predictor[k + 1] +
                         kPriorPrecision * (intercept - cutpoints[k]);
      for (std::size_t gap = std::min(k, anchor_); gap < std::max(k, anchor_); ++gap)
        slope[gap] += (k > anchor_ ? own : -own) * (cutpoints[gap + 1] - cutpoints[gap]);
    }
    return log_density;
  }

  [[nodiscard]] Vector parameters(const Vector& coordinates, double intercept) const override {
    Vector cutpoints(coordinates.size() + 1, -intercept);
    for (std::size_t k = anchor_; k < coordinates.size(); ++k)
      cutpoints[k + 1] = cutpoints[k] + std::exp(coordinates[k]);
    for (std::size_t k = anchor_; k-- > 0;) cutpoints[k] = cutpoints[k + 1] - std::exp(coordinates[k]);
    return cutpoints;
  }

 private:
  std::size_t anchor_;
};

}  // namespace

std::unique_ptr<Likelihood> cutpoint_likelihood(const Link& link, const ResponseTally& tally) {
  Likelihood::Outline outline{.density = link.ordinal,
                              .information = 1 / link.variance,
                              .magnitude = tally.weight_length,
                              .classes = tally.weights.size()};
  Vector cutpoints;
  double below = 0;
  for (const auto& [category, weight] : tally.weights) {
    const double share = weight / tally.total;
    outline.information -= std::pow(share, 3) / link.variance;
    if (cutpoints.size() + 1 == outline.classes) break;
    cutpoints.push_back(link.quantile(std::clamp(below += share, 1e-12, 1 - 1e-12)));
    if (cutpoints.size() == 1) continue;
    outline.start.push_back(std::log(std::max(cutpoints.back() - cutpoints.end()[-2], 1e-12)));
    // A narrow category's probability is a difference of two much larger ones.
    outline.magnitude = std::max(outline.magnitude, tally.weight_length / std::sqrt(share));
  }
  const auto anchor =
      std::ranges::min_element(cutpoints, {}, [](double cutpoint) { return std::abs(cutpoint); });
  outline.intercept = -*anchor;
  outline.intercept_precision = kPriorPrecision * static_cast<double>(cutpoints.size());
  return std::make_unique<Cutpoints>(outline, anchor - cutpoints.begin());
}

}  // namespace crosshatch
