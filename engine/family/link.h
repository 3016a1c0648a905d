// The symmetric distributions F that turn a linear predictor into a probability.
#pragma once

#include <span>
#include <string_view>

#include "kernels/densities.h"

namespace crosshatch {

struct Link {
  std::string_view name;
  double variance;
  double (*probability)(double x);
  double (*log_probability)(double x);
  /// The mean of F(cutpoint − η − e) over these draws of η, and over a normal e with this variance.
  double (*mean_probability)(double cutpoint, std::span<const double> draws, double variance);
  double (*quantile)(double probability);
  /// Turns a standard normal number into one from F.
  double (*from_normal)(double z);
  kernels::Density binary;
  kernels::Density ordinal;
};

const Link& logit_link();
const Link& probit_link();

}  // namespace crosshatch
