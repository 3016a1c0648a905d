// Random counts, which are the same with every standard library.
#pragma once

#include "kernels/random.h"

namespace crosshatch {

double draw_poisson(double mean, Random& random);
double draw_binomial(double trials, double probability, Random& random);

}  // namespace crosshatch
