// Restricted maximum likelihood with slopes or weights, by average-information steps in each factor's
// covariance over σe².
#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "engine/base/parallel.h"
#include "engine/linear/slope_likelihood.h"
#include "engine/methods/estimate.h"
#include "kernels/dense.h"

namespace crosshatch {
namespace {

class SlopeMaximiser {
 public:
  explicit SlopeMaximiser(const Dataset& data)
      : store_(data.store), slopes_(*data.slopes), likelihood_(data) {
    for (const Vector& diagonal : slopes_.rough_ratios(store_.observations()))
      ratios.push_back(Matrix::diagonal(diagonal));
  }

  bool run() {
    constexpr int kStepLimit = 300;
    for (int iteration = 1;; ++iteration) {
      stop_if_abandoned();
      terms = likelihood_.at(ratios);
      const double rounding = terms.rounding(store_);
      const auto [step, gain] = newton_step();
      if (iteration == kStepLimit || std::isnan(gain)) return false;
      // The gain is the squared length of the step, in standard errors.
      if (gain < 1 && likelihood_.refine(terms, residual_variance())) continue;
      const bool arrived = gain < 1e-7 + rounding * rounding * static_cast<double>(store_.total_levels());
      ratios = moved(ratios, likelihood_.entries(), step, safe_share(step));
      if (arrived) return terms.converged;
    }
  }

  [[nodiscard]] double residual_variance() const {
    return terms.residual_squares / (store_.observations() - static_cast<double>(store_.coefficients));
  }
  [[nodiscard]] Matrix coefficient_covariance() const {
    return residual_variance() * likelihood_.coefficient_covariance(ratios);
  }

  std::vector<Matrix> ratios;
  RestrictedTerms terms;

 private:
  /// The variance of a level's own estimate of an effect, over σe².
  [[nodiscard]] double spread(std::size_t k, std::size_t j) const {
    return ratios[k](j, j) + 1 / slopes_.factors[k].mean_diagonal[j];
  }

  [[nodiscard]] std::pair<Vector, double> newton_step() const {
    Matrix information = terms.profiled_information(residual_variance());
    Vector inside;
    for (const auto& [k, row, column] : likelihood_.entries()) {
      // A little is added, for entries that the data cannot tell apart or say nothing about.
      const std::size_t a = inside.size();
      information(a, a) = information(a, a) * (1 + 1e-8) + 1e-6 / (spread(k, row) * spread(k, column));
      inside.push_back(row == column ? 0.1 * spread(k, row) : 0);
    }
    const Vector step = semidefinite_step(ratios, likelihood_.entries(), terms.score(residual_variance()),
                                          information, inside);
    return {step, kernels::dot(step, information * step)};
  }

  /// From above, the step overshoots. So in no direction may the spread of the levels' own estimates fall
  /// below a third.
  [[nodiscard]] double safe_share(const Vector& step) const {
    std::vector<Matrix> spreads = ratios;
    for (std::size_t k = 0; k < spreads.size(); ++k) {
      for (std::size_t j = 0; j < spreads[k].rows(); ++j) spreads[k](j, j) = spread(k, j);
    }
    const auto is_positive = [](const Matrix& matrix) { return cholesky(matrix).has_value(); };
    double share = 1;
    while (share > 1e-6 &&
           !std::ranges::all_of(moved(spreads, likelihood_.entries(), step, 1.5 * share), is_positive))
      share *= 0.8;
    return share;
  }

  const Store& store_;
  const SlopeStore& slopes_;
  SlopeLikelihood likelihood_;
};

/// Sets variances that the barrier kept just above zero to zero, and returns the rank.
std::size_t settle_on_boundary(const SlopeFactor& factor, Matrix& ratio) {
  constexpr double kNegligible = 1e-6;  // beside the noise of a level's own estimate
  Vector scales;
  for (std::size_t j = 0; j < factor.columns; ++j) {
    scales.push_back(std::sqrt(factor.mean_diagonal[j]));
    if (ratio(j, j) * factor.mean_diagonal[j] >= kNegligible) continue;
    for (std::size_t m = 0; m < factor.columns; ++m) ratio(j, m) = ratio(m, j) = 0;
  }
  return std::ranges::count_if(
      symmetric_eigen(Matrix::diagonal(scales) * ratio * Matrix::diagonal(scales)).values,
      [](double value) { return value >= kNegligible; });
}

}  // namespace

Estimate estimate_slopes_by_reml(const Dataset& data) {
  SlopeMaximiser maximiser(data);
  const bool converged = maximiser.run();
  Estimate estimate =
      make_estimate(data.store, maximiser.terms.coefficients, maximiser.coefficient_covariance(),
                    Vector(data.layout.size() - data.store.coefficients));
  std::vector<Matrix> covariances = maximiser.ratios;
  for (std::size_t k = 0; k < covariances.size(); ++k) {
    const std::size_t columns = covariances[k].rows();
    if (const std::size_t rank = settle_on_boundary(data.slopes->factors[k], covariances[k]); rank < columns)
      estimate.warnings.push_back(
          fmt::format("reml: the covariance of {} is estimated on the boundary, with rank {} of {}.",
                      in_quotes(data.factor_name(k)), rank, columns));
    covariances[k] = maximiser.residual_variance() * covariances[k];
  }
  data.slopes->write_covariances(covariances, maximiser.residual_variance(), data.store.conditioning.unit,
                                 std::span(estimate.values).subspan(data.store.coefficients));
  if (!converged) estimate.warnings.emplace_back(kRemlNotConverged);
  return estimate;
}

}  // namespace crosshatch
