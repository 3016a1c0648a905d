#include "engine/methods/glmm/metric.h"

#include <algorithm>
#include <cmath>

namespace crosshatch {
namespace {

/// The priors alone give about this much to a coordinate that is not a coefficient.
constexpr double kLeastCurvature = 0.25;

/// Row a has the mean change of minus the slope with coordinate `first` + a, over about half an SD.
Matrix differences(CarriedTarget& target, const CarriedTarget::Point& point, const Matrix& earlier,
                   std::size_t first, std::size_t passes, Team& team) {
  const std::size_t count = target.size() - first;
  Matrix sums(count, target.size());
  Vector trials(count);
  for (std::size_t pass = 0; pass < passes; ++pass) {
    // With a pass for each coordinate, each is tried in every lane.
    const auto coordinate = [&](std::size_t lane) {
      return (passes < count ? pass * kLanes + lane : pass + lane) % count;
    };
    LaneVector position = point.position;
    const Lanes steps = by_lane([&](std::size_t lane) {
      const std::size_t a = first + coordinate(lane);
      const double step = (lane < kLanes / 2 ? 0.5 : -0.5) / std::sqrt(std::max(earlier(a, a), 1.0));
      position[a][lane] += step;
      return step;
    });
    const LaneVector slope = target.at(position, team).slope;
    for (std::size_t lane = 0; lane < kLanes; ++lane) {
      Vector change(slope.size());
      for (std::size_t j = 0; j < slope.size(); ++j)
        change[j] = (point.slope[j][lane] - slope[j][lane]) / steps[lane];
      if (!std::ranges::all_of(change, [](double value) { return std::isfinite(value); })) continue;
      const std::span<double> mean = sums.row(coordinate(lane));
      const double share = 1 / ++trials[coordinate(lane)];
      for (std::size_t j = 0; j < mean.size(); ++j) mean[j] = std::lerp(mean[j], change[j], share);
    }
  }
  return sums;
}

}  // namespace

Metric::Metric(std::size_t size)
    : curvature_(Matrix::diagonal(Vector(size, 100))),
      whitener_(Matrix::diagonal(Vector(size, 0.01))),
      transposed_(whitener_) {}

void Metric::learn(const GlmmSetting& setting, const Guide& guide, CarriedTarget& target,
                   const CarriedTarget::Point& point, double share, Team& team) {
  const std::size_t p = setting.store.coefficients;
  const std::size_t count = target.size() - p;
  const Matrix rows = differences(
      target, point, curvature_, p,
      setting.store.is_small() && count <= 2 * kLanes ? count : round_up(count, kLanes) / kLanes, team);
  for (std::size_t i = 0; i < target.size(); ++i) {
    for (std::size_t j = 0; j <= i; ++j) {
      double& entry = curvature_(i, j);
      if (i < p) {
        entry = guide.information(i, j) + setting.coefficient_prior.precision(i, j);
      } else {
        entry = std::lerp(entry, j < p ? rows(i - p, j) : (rows(i - p, j) + rows(j - p, i)) / 2, share);
      }
      curvature_(j, i) = entry;
    }
  }
  factorise(p);
}

// Differences are noisy, so their cross terms shrink until the matrix is positive definite with room to
// spare. Failing that, the last factor stays.
void Metric::factorise(std::size_t coefficients) {
  const auto shrunk = [&](double cross, double diagonal) {
    Matrix matrix = curvature_;
    for (std::size_t i = coefficients; i < matrix.rows(); ++i) {
      for (std::size_t j = 0; j < i; ++j) matrix(j, i) = matrix(i, j) *= cross;
      matrix(i, i) = diagonal * std::max(std::abs(matrix(i, i)), kLeastCurvature);
    }
    return cholesky(matrix);
  };
  for (const double cross : {1.0, 0.9, 0.75, 0.5, 0.25, 0.0}) {
    if (!shrunk(cross, 0.9)) continue;
    whitener_ = inverse(*shrunk(cross, 1));
    transposed_ = transpose(whitener_);
    return;
  }
}

}  // namespace crosshatch
