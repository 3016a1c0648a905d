// The derivatives of the restricted likelihood with slopes or weights, at O(N) for each evaluation. The
// parameters are the free entries of each factor's covariance over σe².
#pragma once

#include <vector>

#include "engine/linear/restricted_terms.h"
#include "engine/linear/semidefinite_step.h"
#include "engine/linear/slope_equations.h"

namespace crosshatch {

class SlopeLikelihood {
 public:
  explicit SlopeLikelihood(const Dataset& data);

  [[nodiscard]] const std::vector<MatrixEntry>& entries() const { return entries_; }
  [[nodiscard]] RestrictedTerms at(const std::vector<Matrix>& ratios) const;

  /// Adds random signs wherever their error is more than a small part of a standard error. False if none were
  /// added.
  bool refine(const RestrictedTerms& terms, double residual_variance);

  /// The covariance of the coefficients, over σe².
  [[nodiscard]] Matrix coefficient_covariance(const std::vector<Matrix>& ratios) const;

 private:
  /// x'Dy, for each entry.
  [[nodiscard]] std::vector<Lanes> forms(const LevelValues& x, const LevelValues& y) const;
  void fit_effects(const SlopeEquations& equations, RestrictedTerms& terms) const;
  [[nodiscard]] std::vector<Lanes> probe(const SlopeEquations& equations, std::size_t factor,
                                         std::size_t pack) const;

  const Dataset& data_;
  const SlopeStore& slopes_;
  std::vector<MatrixEntry> entries_;
  std::vector<TraceProbes> probes_;  // by factor
};

}  // namespace crosshatch
