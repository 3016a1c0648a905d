#include "engine/base/normal.h"

#include <boost/math/special_functions/erf.hpp>

#include <cmath>
#include <numbers>

namespace crosshatch {

double normal_quantile(double probability) {
  using InDoubles = boost::math::policies::policy<boost::math::policies::promote_double<false>>;
  return -std::numbers::sqrt2 * boost::math::erfc_inv(2 * probability, InDoubles());
}

double normal_probability(double x) { return std::erfc(-x / std::numbers::sqrt2) / 2; }

}  // namespace crosshatch
