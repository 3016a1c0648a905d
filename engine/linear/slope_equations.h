// The mixed model equations of a slope store, with b eliminated, at one value of each factor's Γ = ΛΛ'.
//
// Let T = Z'(I − W(W'W)⁻¹W')Z. With u = Kw, for the K of kernels/covariance_terms.h, the equations (T + Γ⁻¹)u
// = r become (I + K'(T − G)K)w = K'r. That holds for a singular Γ too, and needs no further preconditioner.
#pragma once

#include <vector>

#include "engine/linear/conjugate_gradients.h"
#include "engine/store/dataset.h"

namespace crosshatch {

class SlopeEquations {
 public:
  SlopeEquations(const Dataset& data, const std::vector<Matrix>& ratios);

  // All of these are safe to call from many threads.
  [[nodiscard]] LevelValues solve(const LevelValues& right) const;
  /// r − T solve(r). That is Z'Py for r = Z'(I − W(W'W)⁻¹W')y, and Z'PZx for r = Tx.
  [[nodiscard]] LevelValues unexplained(LevelValues right, const LevelValues& solution) const;
  /// Z'PZx
  [[nodiscard]] LevelValues project(const LevelValues& x) const;

  /// Adds `sign` × (G − GCG)x, which is what Z'PZx would be for this factor alone and without b.
  void add_own_projection(std::size_t factor, const LargeVector<Lanes>& x, double sign,
                          LargeVector<Lanes>& out) const;

  /// W'Zu, padded to the store's stride.
  [[nodiscard]] std::vector<Lanes> covariate_products(const LevelValues& u) const;

  [[nodiscard]] const std::vector<Lanes>& root(std::size_t factor) const { return roots_[factor]; }
  [[nodiscard]] const Matrix& gram_inverse() const { return gram_inverse_; }
  [[nodiscard]] const IterationRecord& iterations() const { return iterations_; }

 private:
  /// out += Kx or K'x, for all factors.
  void add_posterior_products(bool transposed, const LevelValues& x, LevelValues& out) const;
  /// out += sign × (T − G)x, or sign × Tx.
  void add_coupling(const LevelValues& x, double sign, bool with_grams, LevelValues& out) const;

  const Store& store_;
  const SlopeStore& slopes_;
  Matrix gram_inverse_;
  std::vector<std::vector<Lanes>> roots_;  // Λ
  LevelValues posteriors_;                 // K, by tier
  double tolerance_;
  IterationRecord iterations_;
};

}  // namespace crosshatch
