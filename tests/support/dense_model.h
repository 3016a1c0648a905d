// The model written with the full covariance matrix of y: slow, plain, and independent of the store.
#pragma once

#include "engine/base/matrix.h"
#include "engine/model/model.h"
#include "engine/table/table.h"

namespace crosshatch::testing {

/// y = b0 + b1 x + one effect for each factor + noise. The factors are named g0, g1, ….
struct DenseModel {
  Vector y;
  Matrix x;  // its first column is ones
  std::vector<std::vector<std::uint32_t>> levels;

  /// Draws the covariate and the response for these levels. The residual variance is the last.
  static DenseModel simulate(std::vector<std::vector<std::uint32_t>> levels, const Vector& variances,
                             std::uint64_t seed);

  [[nodiscard]] Table table() const;
  [[nodiscard]] ModelOptions model() const;
  [[nodiscard]] Matrix covariance(const Vector& variances) const;
  [[nodiscard]] double log_likelihood(const Vector& b, const Vector& variances) const;

  struct Marginal {
    double log_likelihood;  // with b integrated out
    Vector b;
    Matrix b_covariance;
  };
  [[nodiscard]] Marginal marginal(const Vector& variances) const;
};

/// `count` observations with random levels, every level used; cells may repeat.
std::vector<std::vector<std::uint32_t>> random_levels(std::uint32_t count,
                                                      const std::vector<std::uint32_t>& sizes,
                                                      std::uint64_t seed);

/// `parts` separate designs like that, with `count` observations in all, and `strays` more that join them.
std::vector<std::vector<std::uint32_t>> weak_levels(std::uint32_t count,
                                                    const std::vector<std::uint32_t>& sizes,
                                                    std::uint32_t parts, std::uint32_t strays,
                                                    std::uint64_t seed);

}  // namespace crosshatch::testing
