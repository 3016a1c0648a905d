// y = η + e, with normal e.
#include <cmath>

#include "engine/base/normal.h"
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

  [[nodiscard]] double draw(double predictor, double size, Own own, Random& random) const override {
    return predictor + std::sqrt(own[0] / size) * random.normal();
  }

  // The predictor is taken as normal.
  [[nodiscard]] Forecaster forecaster(const Model& /*model*/, const OwnParameters& own,
                                      double tail) const override {
    return {[residual = own.means[0], z = normal_quantile(tail)](const Outlook& outlook) {
      const double sd = std::sqrt(outlook.variance + residual / outlook.size);
      const double lower = outlook.centre + z * sd;
      return Forecast{outlook.centre, sd, lower, 2 * outlook.centre - lower};
    }};
  }
};

}  // namespace

const Family& gaussian_family() {
  static const Gaussian family;
  return family;
}

}  // namespace crosshatch
