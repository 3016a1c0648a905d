// Random counts, which are the same with every standard library, and what their probabilities need.
#pragma once

#include "kernels/random.h"

namespace crosshatch {

double draw_poisson(double mean, Random& random);
double draw_binomial(double trials, double probability, Random& random);

/// Unlike `std::lgamma`, it sets no global sign, so threads may share it.
double log_gamma(double x);

}  // namespace crosshatch
