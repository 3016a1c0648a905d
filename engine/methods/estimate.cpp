#include "engine/methods/estimate.h"

#include <cmath>

namespace crosshatch {

Estimate make_estimate(const Store& store, const Vector& coefficients, const Matrix& covariance,
                       const Vector& variances) {
  const Conditioning& conditioning = store.conditioning;
  Estimate estimate{.values = conditioning.map * coefficients};
  const Matrix mapped = conditioning.map * covariance * transpose(conditioning.map);
  for (std::size_t j = 0; j < coefficients.size(); ++j) {
    estimate.values[j] += conditioning.origin[j];
    estimate.standard_errors.push_back(std::sqrt(mapped(j, j)));
  }
  for (const double variance : variances) {
    estimate.values.push_back(variance * conditioning.unit * conditioning.unit);
    estimate.standard_errors.push_back(std::nan(""));
  }
  return estimate;
}

}  // namespace crosshatch
