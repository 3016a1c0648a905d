#include "engine/methods/slopes/covariance_coordinates.h"

#include <algorithm>
#include <cmath>
#include <numeric>

namespace crosshatch {
namespace {

/// The columns with the most signal come first. Correlations with a first column whose variance is near zero
/// would mix slowly.
std::vector<std::size_t> by_signal(const SlopeFactor& factor) {
  Vector signals(factor.columns);
  for (std::size_t i = 0; i < factor.response_sums.size(); ++i)
    signals[i % factor.columns] +=
        std::pow(factor.response_sums[i], 2) / factor.mean_diagonal[i % factor.columns];
  std::vector<std::size_t> order(factor.columns);
  std::iota(order.begin(), order.end(), 0);
  std::ranges::stable_sort(order, std::greater(), [&](std::size_t j) { return signals[j]; });
  return order;
}

double softness_for(std::size_t levels) { return std::pow(static_cast<double>(levels), -0.25) / 4; }

double logistic(double t) { return 1 / (1 + std::exp(-t)); }

}  // namespace

CovarianceCoordinates::CovarianceCoordinates(const SlopeFactor& factor, std::span<const VariancePrior> priors,
                                             const VariancePrior& residual_prior, double lkj_shape)
    : residual_prior_(residual_prior), softness_(softness_for(factor.levels())) {
  for (const std::size_t j : by_signal(factor))
    add_row(j, factor, factor.mean_diagonal[j], priors[j], lkj_shape);
}

CovarianceCoordinates::CovarianceCoordinates(const EffectBasis& basis, std::size_t levels,
                                             const Vector& information, std::span<const VariancePrior> priors,
                                             double lkj_shape)
    : softness_(softness_for(levels)) {
  for (std::size_t j = 0; j < basis.columns; ++j) add_row(j, basis, information[j], priors[j], lkj_shape);
}

void CovarianceCoordinates::add_row(std::size_t column, const EffectBasis& basis, double information,
                                    const VariancePrior& prior, double lkj_shape) {
  const auto block_size = static_cast<double>(std::ranges::count(basis.blocks, basis.blocks[column]));
  Row row{column, {}, columns_.size(), 1 / std::sqrt(information), 2 * lkj_shape + block_size - 2, prior};
  for (const Row& other : rows_) {
    if (basis.blocks[other.column] == basis.blocks[column]) row.earlier.push_back(other.column);
  }
  columns_.insert(columns_.end(), 1 + row.earlier.size(), column);
  rows_.push_back(std::move(row));
}

CovarianceCoordinates::Point CovarianceCoordinates::blank() const {
  return {Vector(size()), Matrix(rows_.size(), rows_.size()), Matrix(columns_.size(), rows_.size()),
          Vector(size(), 1), Vector(size())};
}

void CovarianceCoordinates::locate(double residual_variance, Point& point) const {
  const Matrix& root = point.root;
  for (const Row& row : rows_) {
    double squares = root(row.column, row.column) * root(row.column, row.column);
    for (std::size_t k = row.earlier.size(); k-- > 0;) {
      const double entry = root(row.column, row.earlier[k]);
      point.position[row.first + 1 + k] = std::asinh(entry / std::sqrt(squares));
      squares += entry * entry;
    }
    const double soft = std::asinh(std::sqrt(squares) / row.unit) / softness_;
    point.position[row.first] = soft + std::log(-std::expm1(-soft));
  }
  point.position.back() = std::log(residual_variance) / 2;
}

void CovarianceCoordinates::expand(Point& point, bool with_prior) const {
  constexpr double kLargestAngle = 17;  // beyond this the residual variance is lost in rounding
  const double log_variance = 2 * point.position.back();
  point.log_prior = with_prior && residual_prior_ ? residual_prior_->log_density(log_variance) : 0;
  point.slope.back() = residual_prior_ ? 2 * residual_prior_->slope(log_variance) : 0;
  for (const Row& row : rows_) {
    const double t = point.position[row.first];
    const double share = logistic(t);
    const double angle = softness_ * (std::max(t, 0.0) + std::log1p(std::exp(-std::abs(t))));
    const double sine = std::sinh(angle);
    const double tangent = sine / std::sqrt(1 + sine * sine);
    const double rate = point.rates[row.first] = softness_ * share / tangent;
    double rest = sine * row.unit;
    const double eta = log_variance + 2 * std::log(rest);
    const double pull = 2 * row.prior.slope(eta);
    point.slope[row.first] = (pull - 1) * rate + 1 - share + softness_ * share * tangent;
    point.slope.back() += pull;
    if (with_prior)
      point.log_prior += angle < kLargestAngle ? row.prior.log_density(eta) + std::log(rate) : -HUGE_VAL;

    // An entry depends on t and on the z before its own only through the length that is left.
    const auto set_entry = [&](std::size_t column, std::size_t before, double entry) {
      point.root(row.column, column) = entry;
      point.tangents(row.first, column) = rate * entry;
      for (std::size_t m = 0; m < before; ++m)
        point.tangents(row.first + 1 + m, column) = point.slope[row.first + 1 + m] * entry;
    };
    for (std::size_t k = 0; k < row.earlier.size(); ++k) {
      const double growth = std::exp(point.position[row.first + 1 + k]);
      const double sech = 2 / (growth + 1 / growth);
      const double tanh = (growth - 1 / growth) * sech / 2;
      set_entry(row.earlier[k], k, rest * tanh);
      point.tangents(row.first + 1 + k, row.earlier[k]) = rest * sech * sech;
      point.slope[row.first + 1 + k] = -tanh;  // of log sech z
      rest *= sech;
      if (with_prior) point.log_prior += (row.lkj_power - static_cast<double>(k)) * std::log(sech);
    }
    set_entry(row.column, row.earlier.size(), rest);
    for (std::size_t k = 0; k < row.earlier.size(); ++k)
      point.slope[row.first + 1 + k] *= row.lkj_power - static_cast<double>(k);
  }
}

void CovarianceCoordinates::add_slope(std::span<const Lanes> root_slope, std::size_t lane,
                                      Point& point) const {
  for (std::size_t a = 0; a < columns_.size(); ++a) {
    for (std::size_t k = 0; k < rows_.size(); ++k)
      point.slope[a] += point.tangents(a, k) * root_slope[columns_[a] * rows_.size() + k][lane];
  }
}

Matrix CovarianceCoordinates::metric(const Point& point, const EffectInformation& information,
                                     std::size_t lane, double observations) const {
  Matrix metric = information.matrix(lane, columns_, point.tangents * transpose(point.root), observations);
  const std::size_t last = columns_.size();
  const double log_variance = 2 * point.position.back();
  metric(last, last) += 4 * residual_prior_->curvature(log_variance);
  for (const Row& row : rows_) {
    const std::span<const double> entries = point.root.row(row.column);
    const double curvature =
        4 * row.prior.curvature(log_variance + std::log(std::inner_product(entries.begin(), entries.end(),
                                                                           entries.begin(), 0.0)));
    const double share = logistic(point.position[row.first]);
    const double rate = point.rates[row.first];
    // Near zero a half-t has no curvature, but t is then held by the tail of the soft wall.
    metric(row.first, row.first) += std::max(share * (1 - share), point.position[row.first] < 0 ? 0.25 : 0) +
                                    std::pow(softness_ * share, 2) + curvature * rate * rate;
    metric(last, row.first) = metric(row.first, last) += curvature * rate;
    metric(last, last) += curvature;
    for (std::size_t k = 0; k < row.earlier.size(); ++k)
      metric(row.first + 1 + k, row.first + 1 + k) += row.lkj_power - static_cast<double>(k);
  }
  return metric;
}

}  // namespace crosshatch
