#include "engine/base/discrete.h"

#include <boost/random/binomial_distribution.hpp>
#include <boost/random/poisson_distribution.hpp>
#include <cmath>

namespace crosshatch {
namespace {

/// Beyond this a count is its mean, to eight digits.
constexpr double kLargestCount = 1e16;

struct Engine {
  using result_type = std::uint32_t;
  Random& random;

  static constexpr result_type min() { return 0; }
  static constexpr result_type max() { return UINT32_MAX; }
  result_type operator()() { return random.bits(); }
};

}  // namespace

double draw_poisson(double mean, Random& random) {
  if (!(mean > 0 && mean < kLargestCount)) return mean;
  Engine engine{random};
  return static_cast<double>(boost::random::poisson_distribution<std::int64_t>(mean)(engine));
}

double draw_binomial(double trials, double probability, Random& random) {
  if (trials == 1) return random.uniform() < probability ? 1 : 0;
  if (!(probability > 0 && probability < 1 && trials < kLargestCount)) return trials * probability;
  Engine engine{random};
  return static_cast<double>(boost::random::binomial_distribution<std::int64_t>(
      static_cast<std::int64_t>(trials), probability)(engine));
}

double log_gamma(double x) {
  int sign = 0;
  return lgamma_r(x, &sign);
}

}  // namespace crosshatch
