#include "engine/family/forecast.h"

#include <algorithm>
#include <cmath>

#include "engine/base/normal.h"
#include "engine/family/family.h"

namespace crosshatch {
namespace {

/// Of a mixture: the mean of the variances, plus the variance of the means.
Forecast mixed_moments(const Family& family, const Matrix& own, const Outlook& outlook) {
  const double origin = family.moments(outlook.centre, outlook.size, own.row(0)).mean;
  double total = 0;
  double sum = 0;
  double squares = 0;
  for (const auto& [offset, weight] : normal_nodes(outlook.fresh_variance)) {
    for (std::size_t s = 0; s < outlook.draws.size(); ++s) {
      const auto [mean, variance] = family.moments(outlook.draws[s] + offset, outlook.size, own.row(s));
      total += weight;
      sum += weight * (mean - origin);
      squares += weight * (variance + (mean - origin) * (mean - origin));
    }
  }
  return {origin + sum / total, std::sqrt(squares / total - std::pow(sum / total, 2))};
}

}  // namespace

PredictorPoints::PredictorPoints(double tail)
    : tail_(tail), normals_(round_up(static_cast<std::size_t>(std::min(25 / tail, 3e4)), 1024)) {
  for (std::size_t i = 0; i < size(); ++i)
    normals_[i] = normal_quantile((static_cast<double>(i) + 0.5) / static_cast<double>(size()));
}

double PredictorPoints::at(const Outlook& outlook, std::size_t i) const {
  return outlook.draws[i % outlook.draws.size()] + std::sqrt(outlook.fresh_variance) * normals_[i];
}

std::pair<double, double> PredictorPoints::ends(Vector& values) const {
  const auto beyond =
      static_cast<std::ptrdiff_t>(std::max(0.0, tail_ * static_cast<double>(values.size() + 1) - 0.5));
  const auto lower = values.begin() + std::min(beyond, (std::ssize(values) - 1) / 2);
  const auto upper = values.end() - 1 - (lower - values.begin());
  std::ranges::nth_element(values, lower);
  const double least = *lower;
  std::nth_element(lower, upper, values.end());
  return {least, *upper};
}

void PredictorPoints::bound_mean(const Outlook& outlook, const std::function<double(double)>& mean_at,
                                 Forecast& forecast) const {
  Vector points(outlook.fresh_variance > 0 ? size() : outlook.draws.size());
  for (std::size_t i = 0; i < points.size(); ++i) points[i] = at(outlook, i);
  const auto [lower, upper] = ends(points);
  forecast.mean_lower = mean_at(lower);
  forecast.mean_upper = mean_at(upper);
  if (forecast.mean_lower > forecast.mean_upper) std::swap(forecast.mean_lower, forecast.mean_upper);
}

Forecaster normal_forecaster(double residual, double tail) {
  return {[residual, z = normal_quantile(tail)](const Outlook& outlook) {
    const double sd = std::sqrt(outlook.variance + (residual > 0 ? residual / outlook.size : 0));
    const double lower = outlook.centre + z * sd;
    return Forecast{outlook.centre, sd, lower, 2 * outlook.centre - lower};
  }};
}

Forecaster simulating_forecaster(const Family& family, const OwnParameters& own, double tail) {
  return {[&family, own, points = PredictorPoints(tail)](const Outlook& outlook) {
    Forecast forecast = mixed_moments(family, own.draws, outlook);
    Random random;
    Vector responses(points.size());
    for (std::size_t i = 0; i < responses.size(); ++i)
      responses[i] =
          family.draw(points.at(outlook, i), outlook.size, own.draws.row(i % outlook.draws.size()), random);
    std::tie(forecast.lower, forecast.upper) = points.ends(responses);
    points.bound_mean(
        outlook, [&](double predictor) { return family.moments(predictor, 1, own.means).mean; }, forecast);
    return forecast;
  }};
}

}  // namespace crosshatch
