#include "engine/methods/slopes/covariance_move.h"

#include <algorithm>
#include <cmath>

#include "kernels/dense.h"

namespace crosshatch {
namespace {

/// In posterior SDs. Near π, the draws would only change sides, and their distances from the mean would mix
/// slowly.
constexpr double kLongestTrajectory = 2;
constexpr double kWantedAcceptance = 0.8;

/// The step that keeps the acceptance rate falls with the fourth root of the dimension.
int leapfrog_steps(std::size_t size) {
  return std::max(3, static_cast<int>(std::lround(2.2 * std::pow(size, 0.25))));
}

}  // namespace

CovarianceMove::CovarianceMove(const CovarianceCoordinates& coordinates, bool moves_residual,
                               std::uint32_t warmup)
    : coordinates_(coordinates),
      size_(coordinates.size() - (moves_residual ? 0 : 1)),
      warmup_(warmup),
      newton_steps_(std::clamp(warmup / 8, std::min(warmup, 10U), 25U)),
      metrics_(kLanes, Matrix(size_, size_)),
      whiteners_(kLanes, Matrix::diagonal(Vector(size_, 0.01))),
      log_step_(std::log(kLongestTrajectory / leapfrog_steps(size_))),
      points_(kLanes, coordinates.blank()),
      momenta_(kLanes, Vector(size_)),
      root_(points_.front().root.entries().size()) {}

Lanes CovarianceMove::evaluate(const CovarianceLikelihood& likelihood, bool wanted) {
  for (std::size_t lane = 0; lane < kLanes; ++lane) {
    coordinates_.expand(points_[lane], wanted);
    for (std::size_t j = 0; j < root_.size(); ++j) root_[j][lane] = points_[lane].root.entries()[j];
  }
  const CovarianceLikelihood::Terms terms =
      likelihood.at(root_, by_lane([&](std::size_t lane) { return points_[lane].position.back(); }), wanted);
  return by_lane([&](std::size_t lane) {
    coordinates_.add_slope(terms.root_slope, lane, points_[lane]);
    points_[lane].slope.back() += terms.residual_slope[lane];
    return terms.value[lane] + points_[lane].log_prior;
  });
}

// The metric is the current one at first. Then it is a mean, which starts again after a quarter of warm-up
// and is final after three.
void CovarianceMove::update_metrics(const CovarianceLikelihood& likelihood, std::uint32_t iteration) {
  const bool current = iteration <= newton_steps_;
  if (!current && (iteration % 4 != 0 || iteration > warmup_ - warmup_ / 4)) return;
  averaged_ = current || iteration / 4 == warmup_ / 16 ? 1 : averaged_ + 1;
  const EffectInformation information = likelihood.information(root_);
  for (std::size_t lane = 0; lane < kLanes; ++lane) {
    const Matrix mean =
        (1 - 1 / averaged_) * metrics_[lane] +
        (1 / averaged_) *
            coordinates_.metric(points_[lane], information, lane, likelihood.observations).block(0, size_);
    const std::optional<Matrix> lower = cholesky(mean);
    if (!lower) continue;
    metrics_[lane] = mean;
    whiteners_[lane] = inverse(*lower);
  }
}

void CovarianceMove::push(std::size_t lane, double step) {
  for (std::size_t a = 0; a < size_; ++a)
    momenta_[lane][a] += step * kernels::dot(whiteners_[lane].row(a).first(a + 1), points_[lane].slope);
}

void CovarianceMove::advance(std::size_t lane, double step) {
  for (std::size_t a = 0; a < size_; ++a)
    kernels::add_scaled(step * momenta_[lane][a], whiteners_[lane].row(a).first(a + 1),
                        points_[lane].position);
}

// To first order, no log λ, z or log σe changes by more than 1.
void CovarianceMove::newton_step(LaneRandom& random) {
  for (std::size_t lane = 0; lane < kLanes; ++lane) {
    CovarianceCoordinates::Point& point = points_[lane];
    const Vector start = point.position;
    for (double& momentum : momenta_[lane]) momentum = random[lane].normal();
    push(lane, 1);
    advance(lane, 1);
    double largest = 1;
    for (std::size_t a = 0; a < size_; ++a)
      largest = std::max(largest, std::abs(point.position[a] - start[a]) * point.rates[a]);
    for (std::size_t a = 0; a < size_; ++a)
      point.position[a] = start[a] + (point.position[a] - start[a]) / largest;
    coordinates_.expand(point, true);
  }
}

Lanes CovarianceMove::follow_trajectory(const CovarianceLikelihood& likelihood, const Lanes& start,
                                        LaneRandom& random) {
  const auto kinetic = [&] {
    return by_lane([&](std::size_t lane) { return kernels::dot(momenta_[lane], momenta_[lane]) / 2; });
  };
  const Lanes step = by_lane([&](std::size_t lane) {
    for (double& momentum : momenta_[lane]) momentum = random[lane].normal();
    return std::exp(log_step_[lane]) * std::lerp(0.6, 1.4, random[lane].uniform());
  });
  const Lanes energy = kinetic() - start;
  Lanes density;
  const int leaps = leapfrog_steps(size_);
  for (int leap = 0; leap < leaps; ++leap) {
    for (std::size_t lane = 0; lane < kLanes; ++lane) {
      push(lane, leap == 0 ? step[lane] / 2 : step[lane]);
      advance(lane, step[lane]);
    }
    density = evaluate(likelihood, leap + 1 == leaps);
  }
  for (std::size_t lane = 0; lane < kLanes; ++lane) push(lane, step[lane] / 2);
  return energy - (kinetic() - density);
}

void CovarianceMove::tune_step(std::uint32_t iteration, const Lanes& log_odds) {
  const std::uint32_t first_counted = std::max(newton_steps_, warmup_ / 2);
  for (std::size_t lane = 0; lane < kLanes; ++lane) {
    const double acceptance = std::isfinite(log_odds[lane]) ? std::exp(std::min(0.0, log_odds[lane])) : 0;
    log_step_[lane] =
        std::min(std::log(kLongestTrajectory / leapfrog_steps(size_)),
                 log_step_[lane] + (acceptance - kWantedAcceptance) / std::sqrt(1 + iteration / 4.0));
  }
  if (iteration >= first_counted) mean_log_step_ += log_step_ / (warmup_ - first_counted);
  if (iteration + 1 == warmup_) log_step_ = mean_log_step_;
}

void CovarianceMove::operator()(const CovarianceLikelihood& likelihood, std::uint32_t iteration,
                                LaneVector& root, Lanes& residual_variance, LaneRandom& random) {
  for (std::size_t lane = 0; lane < kLanes; ++lane) {
    const std::span<double> entries = points_[lane].root.entries();
    for (std::size_t j = 0; j < root.size(); ++j)
      entries[j] = root[j][lane] / std::sqrt(residual_variance[lane]);
    coordinates_.locate(residual_variance[lane], points_[lane]);
  }
  const Lanes start = evaluate(likelihood, true);
  update_metrics(likelihood, iteration);
  Lanes log_odds;
  if (iteration < newton_steps_) {
    newton_step(random);
    log_odds =
        by_lane([&](std::size_t lane) { return std::isfinite(points_[lane].log_prior) ? 0 : -HUGE_VAL; });
  } else {
    log_odds = follow_trajectory(likelihood, start, random);
    if (iteration < warmup_) tune_step(iteration, log_odds);
  }
  for (std::size_t lane = 0; lane < kLanes; ++lane) {
    if (!(std::log(random[lane].uniform()) < log_odds[lane]) || !std::isfinite(log_odds[lane])) continue;
    const double sd = std::exp(points_[lane].position.back());
    residual_variance[lane] = sd * sd;
    for (std::size_t j = 0; j < root.size(); ++j) root[j][lane] = sd * points_[lane].root.entries()[j];
  }
}

}  // namespace crosshatch
