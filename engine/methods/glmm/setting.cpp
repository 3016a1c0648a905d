#include "engine/methods/glmm/setting.h"

#include <cmath>

namespace crosshatch {
namespace {

/// By default a coefficient is a priori N(0, (this / its covariate's SD)²).
constexpr double kCoefficientPriorSd = 2.5;

CoefficientPrior coefficient_prior_of(const Dataset& data) {
  const Store& store = data.store;
  const bool intercept = data.model.formula.fixed.intercept;
  std::vector<std::optional<Normal>> priors = chosen_priors(data);
  for (std::size_t j = intercept ? 1 : 0; j < store.coefficients; ++j)
    priors[j] = priors[j].value_or(Normal{0, kCoefficientPriorSd / store.conditioning.column_spreads[j]});
  CoefficientPrior prior = working_prior(store, priors);
  // The other working columns are centred, so the working intercept is the one at the covariates' mean.
  if (intercept && !priors.front())
    prior.precision(0, 0) += data.rows->likelihood->outline.intercept_precision;
  return prior;
}

}  // namespace

GlmmSetting::GlmmSetting(const Dataset& dataset, const std::vector<VariancePrior>& priors)
    : data(dataset),
      store(data.store),
      rows(*data.rows),
      likelihood(*rows.likelihood),
      coefficient_prior(coefficient_prior_of(data)),
      exchanges(data, coefficient_prior.precision) {
  auto next = priors.begin();
  for (const RowFactor& factor : rows.factors) {
    variance_priors.emplace_back(next, next + static_cast<std::ptrdiff_t>(factor.columns));
    next += static_cast<std::ptrdiff_t>(factor.columns);
    const double information =
        likelihood.outline.information * rows.total_weight / static_cast<double>(factor.levels());
    has_nearly_normal_effects = has_nearly_normal_effects && information >= 4;
    coordinates.emplace_back(factor, factor.levels(), Vector(factor.columns, information),
                             variance_priors.back(), data.model.options.prior.lkj_shape);
  }
}

LaneVector GlmmSetting::prior_slope(const GlmmState& state) const {
  LaneVector slope = times(-1, coefficient_prior.precision, state.coefficients);
  for (std::size_t j = 0; j < store.coefficients; ++j) slope[j] += coefficient_prior.shift[j];
  if (!state.own.empty() && !slope.empty())
    slope[0] +=
        by_lane([&](std::size_t lane) { return likelihood.intercept_pull(in_lane(state.own, lane)); });
  return slope;
}

GlmmState GlmmSetting::first_state() const {
  constexpr double kFirstSd = 0.5;
  const Vector& start = likelihood.outline.start;
  GlmmState state{.own = {start.begin(), start.end()}, .effects = rows.zero_level_values()};
  for (const double mean : rows.column_means) state.coefficients.emplace_back(rows.constant * mean);
  state.coefficients.resize(store.stride);
  for (const RowFactor& factor : rows.factors) {
    LaneVector& root = state.roots.emplace_back(factor.columns * factor.columns);
    for (std::size_t j = 0; j < factor.columns; ++j)
      root[j * factor.columns + j] = kFirstSd / std::sqrt(factor.columns);
  }
  return state;
}

LikelihoodSums GlmmSetting::zero_sums() const {
  const LaneVector by_class(likelihood.outline.classes);
  return {0, LaneVector(store.stride), by_class, by_class, rows.zero_level_values()};
}

}  // namespace crosshatch
