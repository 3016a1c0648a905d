#include "engine/methods/glmm/joint_move.h"

#include <algorithm>
#include <cmath>
#include <numbers>

#include "kernels/dense.h"

namespace crosshatch {
namespace {

/// In a quarter turn a normal target would forget its start. A little more makes up for the moves that are
/// refused.
constexpr double kTurn = 0.55 * std::numbers::pi;

LaneVector plus(LaneVector x, const Lanes& scale, const LaneVector& change) {
  for (std::size_t j = 0; j < x.size(); ++j) x[j] += scale * change[j];
  return x;
}

}  // namespace

JointMove::JointMove(const GlmmSetting& setting, RowPasses& passes)
    : setting_(setting), guide_(setting), target_(setting, guide_, passes), metric_(target_.size()) {}

void JointMove::learn(NormalModel& model, const GlmmState& state, const LikelihoodSums& sums, double share,
                      Team& team) {
  guide_.approach(model.guide(), share);
  metric_.learn(setting_, guide_, target_, target_.anchor(state, sums, team), share, team);
}

bool JointMove::climb(GlmmState& state, LikelihoodSums& sums, Team& team) {
  constexpr int kMostTrials = 8;
  const CarriedTarget::Point start = target_.anchor(state, sums, team);
  const LaneVector force = metric_.whiten(start.slope);
  const LaneVector step = metric_.displacement(force);
  Lanes length = by_lane([&](std::size_t lane) {
    double largest = 1;
    for (std::size_t j = 0; j < step.size(); ++j)
      largest = std::max(largest, std::abs(step[j][lane]) * start.rates[j][lane]);
    return 1 / largest;
  });
  Lanes verdict;
  for (int trial = 0; trial < kMostTrials; ++trial) {
    verdict = start.log_density - target_.at(plus(start.position, length, step), team).log_density - 1;
    if (std::ranges::all_of(verdict.value, [](double loss) { return loss < 0; })) break;
    length = if_negative(verdict, length, length / 3);
  }
  target_.keep(verdict, state, sums, team);

  double drift = 0;
  for (const Lanes& part : force) drift += std::pow(mean_of(part), 2);
  const auto size = static_cast<double>(force.size());
  return drift < size + 2 && mean_of(kernels::dot(force, force)) < 4 * size + 10;
}

// At a cliff the slope would throw a chain far out, so it is shortened to what a normal target could give.
LaneVector JointMove::force_at(const CarriedTarget::Point& point) const {
  LaneVector force = metric_.whiten(point.slope);
  const Lanes length = square_root(kernels::dot(force, force));
  const Lanes share =
      by_lane([&](std::size_t lane) { return std::min(1.0, (std::sqrt(force.size()) + 3) / length[lane]); });
  for (Lanes& part : force) part = share * part;
  return force;
}

double JointMove::draw(std::uint32_t steps, GlmmState& state, LikelihoodSums& sums, LaneRandom& random,
                       Team& team) {
  constexpr double kShareOfShortMoves = 0.1;  // which can leave a place where the metric is far too weak
  const double short_share = setting_.store.is_small() ? kShareOfShortMoves : kShareOfShortMoves / 3;
  const Lanes angle = by_lane([&](std::size_t lane) {
    return kTurn / steps / std::pow(30, std::max(0.0, 1 - random[lane].uniform() / short_share));
  });
  const Lanes kick = by_lane([&](std::size_t lane) { return std::tan(angle[lane] / 2); });
  const Lanes drift = by_lane([&](std::size_t lane) { return std::sin(angle[lane]); });
  LaneVector velocity(target_.size());
  for (Lanes& part : velocity) part = random.normal();

  CarriedTarget::Point point = target_.anchor(state, sums, team);
  const Lanes first_energy = kernels::dot(velocity, velocity) / 2 - point.log_density;
  for (std::uint32_t step = 0; step < steps; ++step) {
    velocity = plus(std::move(velocity), step == 0 ? kick : 2 * kick, force_at(point));
    point = target_.at(plus(std::move(point.position), drift, metric_.displacement(velocity)), team);
  }
  velocity = plus(std::move(velocity), kick, force_at(point));
  const Lanes change = kernels::dot(velocity, velocity) / 2 - point.log_density - first_energy;
  const Lanes loss = by_lane(
      [&](std::size_t lane) { return std::isfinite(change[lane]) ? std::max(0.0, change[lane]) : HUGE_VAL; });
  target_.keep(loss + random.log_uniform(), state, sums, team);
  return mean_of(by_lane([&](std::size_t lane) { return std::exp(-loss[lane]); }));
}

void JointMove::archive(Archive& archive) {
  archive(guide_.curvatures, guide_.pulls, guide_.responses, guide_.information);
  metric_.archive(archive);
}

}  // namespace crosshatch
