// y = η + e, with normal e.
#include <cmath>

#include "engine/base/errors.h"
#include "engine/base/normal.h"
#include "engine/family/family.h"

namespace crosshatch {
namespace {

class Gaussian final : public Family {
 public:
  Gaussian() : Family({.name = "gaussian"}) {}

  [[nodiscard]] Names code_response(const Model& model, const Column& /*response*/,
                                    const RowFlags& /*used*/) const override {
    if (model.formula.response.as_categories || !model.options.categories.empty())
      refuse("a response with categories needs ⟦family=probit⟧ or ⟦family=ordinal⟧.");
    return {};
  }

  void add_parameters(const Model& /*model*/, ParameterLayout& layout) const override {
    layout.add(kVariances, {"Residual"});
  }

  [[nodiscard]] Forecaster forecaster(const Model& /*model*/, const ParameterLayout& layout,
                                      const Vector& means, double tail) const override {
    return {[residual = means[layout[kVariances].end() - 1], z = normal_quantile(tail)](double centre,
                                                                                        double variance) {
      const double sd = std::sqrt(variance + residual);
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
