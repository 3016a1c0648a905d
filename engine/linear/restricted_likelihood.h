// The derivatives of the likelihood with b and the effects integrated out, at O(N) for each evaluation.
//
// Let P be the usual REML projection times σe², and a_k = Z_k'Py. In the ratios ρ_k = σk²/σe² the score is
// ½ [a_k'a_k/σe² − tr(Z_k'PZ_k)], and the average information (Gilmour, Thompson and Cullis 1995) is
// ½ a_k'Z_k'PZ_l a_l / σe². All of it follows from Z'PZ = Λ − ΛA⁻¹Λ, with Λ = diag(1/ρ) and the A of
// `MixedEquations`. Small factors' traces are exact; the others use fixed random signs (Hutchinson 1990).
#pragma once

#include "engine/linear/mixed_equations.h"

namespace crosshatch {

class RestrictedLikelihood {
 public:
  struct Terms {
    Vector coefficients;
    double residual_squares = 0;  // y'Py
    Vector effect_squares;        // a_k'a_k
    Vector traces;                // tr(Z_k'PZ_k)
    Vector trace_errors;          // their Monte Carlo standard errors
    Matrix information;           // a_k'Z_k'PZ_l a_l
    bool converged = true;
  };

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
  [[nodiscard]] bool is_exact(std::size_t factor) const {
    return packs_[factor] * kLanes >= store_.factors[factor].levels();
  }
  [[nodiscard]] Lanes probe(const MixedEquations& equations, std::size_t factor, std::size_t pack,
                            double ratio) const;
  void consider_factorising(int iterations, std::size_t solutions);
  void fit_effects(const MixedEquations& equations, const Vector& ratios, Terms& terms) const;

  const Store& store_;
  std::shared_ptr<const ReducedSystem> system_;
  int iterations_tried_ = 0;        // the count at which a Cholesky factor was last found too dear
  std::vector<std::size_t> packs_;  // of eight probes, by factor
};

}  // namespace crosshatch
