// What the sampler needs of a family that is not Gaussian, on one data set. It sees the family's own
// parameters as unconstrained coordinates.
#pragma once

#include <map>

#include "engine/base/matrix.h"
#include "kernels/densities.h"

namespace crosshatch {

/// The responses, as the family's density sees them.
struct ResponseTally {
  std::map<double, double> weights;  // the total of each value
  double total = 0;
  double mean = 0;
  double weight_length = 0;    // √Σw²
  double response_length = 0;  // √Σ(wy)²
};

class Likelihood {
 public:
  struct Outline {
    kernels::Density density;
    double intercept;    // that fits the responses by itself
    double information;  // about the predictor, in a typical row of weight 1
    /// The root of the summed squares of the terms that are rounded in the log likelihood.
    double magnitude;
    double intercept_precision = 0;  // of its default prior, at the covariates' mean
    Vector start;                    // of the coordinates
    /// The coordinates' slopes come from sums over each response if there are several classes, or over all
    /// rows if there is one.
    std::size_t classes = 0;
  };
  /// By class: the sums of the density's own slope, and of its slope in the predictor.
  struct ClassSlopes {
    Vector own;
    Vector predictor;
  };

  explicit Likelihood(Outline own) : outline(std::move(own)) {}
  virtual ~Likelihood() = default;

  /// Those of the density.
  [[nodiscard]] virtual Vector constants(const Vector& /*coordinates*/) const { return {}; }
  /// The log prior has a term of this times the intercept.
  [[nodiscard]] virtual double intercept_pull(const Vector& /*coordinates*/) const { return 0; }
  /// The rest of the coordinates' log prior, with what the density leaves out. `slope` receives that of the
  /// whole log posterior.
  [[nodiscard]] virtual double own_terms(const Vector& /*coordinates*/, double /*intercept*/,
                                         const ClassSlopes& /*sums*/, Vector& /*slope*/) const {
    return 0;
  }
  /// The parameters as the user sees them, given the user's intercept.
  [[nodiscard]] virtual Vector parameters(const Vector& /*coordinates*/, double /*intercept*/) const {
    return {};
  }

  const Outline outline;
};

}  // namespace crosshatch
