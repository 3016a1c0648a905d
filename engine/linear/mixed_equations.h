// The mixed model equations with b eliminated: A u = r, where A = Z'(I − W(W'W)⁻¹W')Z + diag(1/ρ).
// They are solved by conjugate gradients, eight right-hand sides at a time, with the pattern pass as the
// product. The preconditioner is each factor's own block of A, inverted by Woodbury's identity. Where that
// would take many iterations and a sparse Cholesky factor is cheap, the factor is used instead.
#pragma once

#include "engine/base/parallel.h"
#include "engine/linear/conjugate_gradients.h"
#include "engine/linear/factored_system.h"
#include "engine/store/store.h"

namespace crosshatch {

class MixedEquations {
 public:
  /// `ratios` has each factor's variance over the residual variance.
  MixedEquations(const Store& store, Vector ratios, const ReducedSystem* system = nullptr);

  /// Stops when r'A⁻¹r has a relative error of about `tolerance` in every lane. Safe to call from many
  /// threads.
  [[nodiscard]] LevelValues solve(LevelValues right, double tolerance) const;
  [[nodiscard]] const IterationRecord& iterations() const { return iterations_; }

  /// W'Z u, padded to the store's stride.
  [[nodiscard]] std::vector<Lanes> covariate_products(const LevelValues& u) const;
  [[nodiscard]] const Matrix& gram_inverse() const { return gram_inverse_; }

 private:
  void multiply(const LevelValues& u, LevelValues& out, Team& team) const;
  void precondition(const LevelValues& r, LevelValues& out) const;

  const Store& store_;
  Matrix gram_inverse_;
  std::vector<Vector> diagonals_;       // n_i + 1/ρ
  std::vector<Vector> weights_;         // their reciprocals
  std::vector<Matrix> block_inverses_;  // of each factor's marginal Gram matrix
  std::optional<FactoredSystem> factored_;
  IterationRecord iterations_;
};

}  // namespace crosshatch
