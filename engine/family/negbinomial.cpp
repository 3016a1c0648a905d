// Counts with the mean μ = exp η and the variance μ + μ²/shape.
#include <array>
#include <cmath>

#include "engine/base/discrete.h"
#include "engine/family/family.h"

namespace crosshatch {
namespace {

/// lgamma(x + n) − lgamma(x), and its derivative in x.
struct Rise {
  double value = 0;
  double slope = 0;
};

/// Stirling's series, which serves for x ≥ 10, arranged so that no digits are lost where x is huge.
Rise stirling_rise(double x, double n) {
  const auto correction = [](double z) {
    const double square = 1 / (z * z);
    return Rise{(1.0 / 12 - square * (1.0 / 360 - square / 1260)) / z,
                -0.5 / z - square * (1.0 / 12 - square / 120)};
  };
  const double growth = std::log1p(n / x);
  return {(x - 0.5) * growth + n * (std::log(x + n) - 1) + correction(x + n).value - correction(x).value,
          growth + correction(x + n).slope - correction(x).slope};
}

/// The one coordinate is ±1/√shape, the excess variation, which is a priori half-t as an effect's SD is. With
/// either sign allowed, Poisson counts give a smooth peak at zero, where log shape would have a cliff beside
/// a plateau.
class Shape final : public Likelihood {
 public:
  explicit Shape(const ResponseTally& tally)
      : Likelihood({.density = kernels::Density::kNegativeBinomial,
                    .intercept = std::log(tally.mean),
                    .information = tally.mean / (1 + tally.mean),
                    .magnitude = 3 * tally.response_length,
                    .start = {1},
                    .classes = 1}),
        weights_(tally.weights.begin(), tally.weights.end()) {}

  [[nodiscard]] Vector constants(const Vector& coordinates) const override {
    return {shape_at(coordinates), std::log(shape_at(coordinates))};
  }

  [[nodiscard]] double own_terms(const Vector& coordinates, double /*intercept*/, const ClassSlopes& sums,
                                 Vector& slope) const override {
    constexpr int kExact = 10;
    const double shape = shape_at(coordinates);
    std::array<Rise, kExact + 1> first{};
    for (int n = 0; n < kExact; ++n)
      first[n + 1] = {first[n].value + std::log(shape + n), first[n].slope + 1 / (shape + n)};
    Rise total;
    for (const auto& [count, weight] : weights_) {
      const Rise exact = first[static_cast<int>(std::fmin(count, kExact))];
      const Rise rest = count > kExact ? stirling_rise(shape + kExact, count - kExact) : Rise();
      total = {total.value + weight * (exact.value + rest.value),
               total.slope + weight * (shape * (exact.slope + rest.slope) - count)};
    }
    const VariancePrior prior = VariancePrior::half_t(1);
    const double eta = -std::log(shape);
    slope = {2 * coordinates[0] * shape * (prior.slope(eta) - 0.5 - sums.own[0] - total.slope)};
    return total.value + prior.log_density(eta) - eta / 2;
  }

  [[nodiscard]] Vector parameters(const Vector& coordinates, double /*intercept*/) const override {
    return {shape_at(coordinates)};
  }

 private:
  static double shape_at(const Vector& coordinates) { return 1 / (coordinates[0] * coordinates[0] + 1e-14); }

  std::vector<std::pair<double, double>> weights_;
};

class NegativeBinomial final : public Family {
 public:
  NegativeBinomial() : Family({.name = "negbinomial", .link = "log", .has_shape = true}) {}

  void add_parameters(const Model& /*model*/, ParameterLayout& layout) const override {
    layout.add(kShape, {"response"});
  }
  [[nodiscard]] ParameterBlock own_parameters(const ParameterLayout& layout) const override {
    return layout[kShape];
  }

  [[nodiscard]] std::unique_ptr<Likelihood> likelihood(const ResponseTally& tally) const override {
    return std::make_unique<Shape>(tally);
  }

  [[nodiscard]] Moments moments(double predictor, double /*size*/, Own own) const override {
    const double mean = std::exp(predictor);
    return {mean, mean + mean * mean / own[0]};
  }

  [[nodiscard]] double log_density(double response, double predictor, double /*size*/,
                                   Own own) const override {
    const double shape = own[0];
    const double rise =
        shape < 10 ? log_gamma(shape + response) - log_gamma(shape) : stirling_rise(shape, response).value;
    return rise - log_gamma(response + 1) + response * (predictor - std::log(shape)) -
           (shape + response) * std::log1p(std::exp(predictor) / shape);
  }

  [[nodiscard]] double draw(double predictor, double /*size*/, Own own, Random& random) const override {
    return draw_poisson(std::exp(predictor) * random.gamma(own[0]) / own[0], random);
  }
};

}  // namespace

const Family& negbinomial_family() {
  static const NegativeBinomial family;
  return family;
}

}  // namespace crosshatch
