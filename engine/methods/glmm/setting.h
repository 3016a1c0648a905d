// What all of a job's chains share.
#pragma once

#include "engine/methods/exact/coefficient_prior.h"
#include "engine/methods/glmm/exchanges.h"
#include "engine/methods/slopes/covariance_coordinates.h"

namespace crosshatch {

struct GlmmSetting {
  GlmmSetting(const Dataset& dataset, const std::vector<VariancePrior>& priors);

  const Dataset& data;
  const Store& store;
  const RowStore& rows;
  const Likelihood& likelihood;

  std::vector<std::vector<VariancePrior>> variance_priors;  // by factor and column
  CoefficientPrior coefficient_prior;
  std::vector<CovarianceCoordinates> coordinates;
  Exchanges exchanges;
  /// The data are large, and every factor's levels are well informed. Then θ hardly depends on how the
  /// effects stand about their means, and they need a scan only every second step.
  bool has_nearly_normal_effects = !store.is_small();

  /// The slope of the coefficients' log prior, which the likelihood's coordinates may pull on.
  [[nodiscard]] LaneVector prior_slope(const GlmmState& state) const;
  /// With no effects, and coefficients that fit only the responses' mean.
  [[nodiscard]] GlmmState first_state() const;
  [[nodiscard]] LikelihoodSums zero_sums() const;
};

}  // namespace crosshatch
