// Draws a change of many coefficients from N(M⁻¹h, σe²M⁻¹), without a factorisation for each lane and scan.
//
// With a factor's effects integrated out, M = W'W − Σ w_i s_i s_i' = F + Σ (1/n_i − w_i) s_i s_i', where F
// does not depend on the variances. So noise with covariance M comes from one fixed root of F and a normal
// number for each level. It is added to h, and conjugate gradients solve for the change. Their preconditioner
// is M at a fixed ratio ρ₀, which also bounds the error, because M ≥ min(1, ρ₀/ρ) M(ρ₀).
#pragma once

#include <optional>

#include "engine/store/store.h"

namespace crosshatch {

class ManyCoefficients {
 public:
  /// The store must outlive this.
  explicit ManyCoefficients(const Store& store);

  struct IntegratedFactor {
    std::size_t index;
    Lanes ratio;
  };
  /// With no `factor`, the draw is given all effects. Vectors are padded to the store's stride.
  [[nodiscard]] std::vector<Lanes> draw(std::optional<IntegratedFactor> factor, std::vector<Lanes> shift,
                                        const Lanes& residual_variance, const Stream& stream) const;

 private:
  struct Fixed {
    Matrix root;     // of F
    Matrix inverse;  // of M(ρ₀)
    double ratio = 1;
  };

  [[nodiscard]] std::vector<Lanes> times(const Matrix& matrix, const std::vector<Lanes>& x) const;
  [[nodiscard]] std::vector<Lanes> times_precision(const IntegratedFactor& factor,
                                                   const std::vector<Lanes>& x,
                                                   LargeVector<Lanes>& levels) const;
  [[nodiscard]] std::vector<Lanes> solve(const IntegratedFactor& factor, std::vector<Lanes> residual,
                                         const Lanes& residual_variance, LargeVector<Lanes>& levels) const;

  const Store& store_;
  Matrix gram_;               // the store's, padded
  std::vector<Fixed> fixed_;  // by factor, and last for none
};

}  // namespace crosshatch
