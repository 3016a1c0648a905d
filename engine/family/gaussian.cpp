// y = η + e, with normal e.
#include <cmath>

#include "engine/base/normal.h"
#include "engine/family/family.h"

namespace crosshatch {
namespace {

class Gaussian final : public Family {
 public:
  Gaussian() : Family({.name = "gaussian"}) {}

  void add_parameters(const Model& /*model*/, ParameterLayout& layout) const override {
    layout.add(kVariances, {"Residual"});
  }

  [[nodiscard]] Forecaster forecaster(const Model& /*model*/, const ParameterLayout& layout,
                                      const Vector& means, double tail) const override {
    return {[residual = means[layout[kVariances].end() - 1], z = normal_quantile(tail)](
                double centre, double variance, double weight) {
      const double sd = std::sqrt(variance + residual / weight);
      const double lower = centre + z * sd;
      return Forecast{centre, sd, lower, 2 * centre - lower};
    }};
  }
};

}  // namespace

const Family& gaussian_family() {
  static const Gaussian family;
  return family;
}

}  // namespace crosshatch
