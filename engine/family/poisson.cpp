// Counts whose mean and variance are exp η.
#include <cmath>

#include "engine/base/discrete.h"
#include "engine/family/family.h"

namespace crosshatch {
namespace {

class Poisson final : public Family {
 public:
  Poisson()
      : Family({.name = "poisson",
                .link = "log",
                .overdispersion_remedy =
                    "Use ⟦family=negbinomial⟧, or add a grouping factor with a level for each row"}) {}

  [[nodiscard]] std::unique_ptr<Likelihood> likelihood(const ResponseTally& tally) const override {
    return std::make_unique<Likelihood>(Likelihood::Outline{.density = kernels::Density::kPoisson,
                                                            .intercept = std::log(tally.mean),
                                                            .information = tally.mean,
                                                            .magnitude = tally.response_length});
  }

  [[nodiscard]] Moments moments(double predictor, double /*size*/, Own /*own*/) const override {
    const double mean = std::exp(predictor);
    return {mean, mean};
  }

  [[nodiscard]] double log_density(double response, double predictor, double /*size*/,
                                   Own /*own*/) const override {
    return response * predictor - std::exp(predictor) - log_gamma(response + 1);
  }

  [[nodiscard]] double draw(double predictor, double /*size*/, Own /*own*/, Random& random) const override {
    return draw_poisson(std::exp(predictor), random);
  }
};

}  // namespace

const Family& poisson_family() {
  static const Poisson family;
  return family;
}

}  // namespace crosshatch
