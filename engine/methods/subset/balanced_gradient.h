// The exact score of a full r × c block, in O(rc).
//
// The block's covariance has four eigenspaces: the grand mean g, the row deviations A, the column deviations
// B and the remainder W, with eigenvalues λ₀ = σe² + cσα² + rσβ², λ₁ = σe² + cσα², λ₂ = σe² + rσβ² and λ₃ =
// σe². If space k has dimension d_k and the residuals' sum of squares in it is Q_k, the score in λ_k is h_k =
// (Q_k/λ_k − d_k) / (2λ_k), and the score in b is X'(g/λ₀ + A/λ₁ + B/λ₂ + W/λ₃).
#pragma once

#include "engine/methods/subset/gradient.h"

namespace crosshatch {

class BalancedGradient final : public SubsetGradient {
 public:
  using SubsetGradient::SubsetGradient;

 private:
  void evaluate(const Vector& theta, Vector& gradient) override;

  Vector row_means_;
  Vector column_means_;
};

}  // namespace crosshatch
