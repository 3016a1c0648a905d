// The derivatives of the likelihood with b and the effects integrated out, at O(N) for each evaluation.
//
// The parameters are the ratios ρ_k = σk²/σe². All terms follow from Z'PZ = Λ − ΛA⁻¹Λ, with Λ = diag(1/ρ) and
// the A of `MixedEquations`.
#pragma once

#include "engine/linear/mixed_equations.h"
#include "engine/linear/restricted_terms.h"

namespace crosshatch {

class RestrictedLikelihood {
 public:
  using Terms = RestrictedTerms;

  explicit RestrictedLikelihood(const Store& store);

  [[nodiscard]] Terms at(const Vector& ratios);
  /// Adds random signs wherever their error is more than a small part of a standard error. False if none were
  /// added.
  bool refine(const Terms& terms);
  /// The covariance of the coefficients, over σe².
  [[nodiscard]] Matrix coefficient_covariance(const Vector& ratios) const;

  [[nodiscard]] double degrees_of_freedom() const {
    return store_.observations() - static_cast<double>(store_.coefficients);
  }
  [[nodiscard]] double mean_count(std::size_t factor) const {
    return store_.observations() / static_cast<double>(store_.factors[factor].levels());
  }

 private:
  [[nodiscard]] Lanes probe(const MixedEquations& equations, std::size_t factor, std::size_t pack,
                            double ratio) const;
  void consider_factorising(int iterations, std::size_t solutions);
  void fit_effects(const MixedEquations& equations, const Vector& ratios, Terms& terms) const;

  const Store& store_;
  std::shared_ptr<const ReducedSystem> system_;
  int iterations_tried_ = 0;         // the count at which a Cholesky factor was last found too dear
  std::vector<TraceProbes> probes_;  // by factor
};

}  // namespace crosshatch
