// y = η + e, with normal e.
#include <cmath>
#include <numbers>

#include "engine/family/family.h"

namespace crosshatch {
namespace {

class Gaussian final : public Family {
 public:
  Gaussian() : Family({.name = "gaussian", .link = "identity", .has_residual = true}) {}

  void add_parameters(const Model& /*model*/, ParameterLayout& layout) const override {
    layout.add(kVariances, {"Residual"});
  }

  [[nodiscard]] ParameterBlock own_parameters(const ParameterLayout& layout) const override {
    return {kVariances, {"Residual"}, layout[kVariances].end() - 1};
  }

  [[nodiscard]] Moments moments(double predictor, double size, Own own) const override {
    return {predictor, own[0] / size};
  }

  [[nodiscard]] double log_density(double response, double predictor, double size, Own own) const override {
    const double variance = own[0] / size;
    return -(std::pow(response - predictor, 2) / variance + std::log(2 * std::numbers::pi * variance)) / 2;
  }

  [[nodiscard]] double draw(double predictor, double size, Own own, Random& random) const override {
    return predictor + std::sqrt(own[0] / size) * random.normal();
  }

  [[nodiscard]] Forecaster forecaster(const Model& /*model*/, const OwnParameters& own,
                                      double tail) const override {
    return normal_forecaster(own.means[0], tail);
  }
};

}  // namespace

const Family& gaussian_family() {
  static const Gaussian family;
  return family;
}

}  // namespace crosshatch
