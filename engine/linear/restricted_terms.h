// What a step of REML needs at one point, and the random signs that estimate its traces.
//
// Let P be the usual REML projection times σe², and a = Z'Py. A parameter changes the effects' covariance
// over σe² by D. Its score is ½ [a'Da/σe² − tr(Z'PZ D)], and the average information (Gilmour, Thompson and
// Cullis 1995) is ½ a'D Z'PZ D̃a / σe². Small factors' traces are exact; the others use fixed random signs
// (Hutchinson 1990).
#pragma once

#include <functional>
#include <span>

#include "engine/store/store.h"

namespace crosshatch {

struct RestrictedTerms {
  Vector coefficients;
  double residual_squares = 0;  // y'Py
  Vector effect_squares;        // a'Da
  Vector traces;
  Vector trace_errors;  // their Monte Carlo standard errors
  Matrix information;   // a'D Z'PZ D̃a
  bool converged = true;

  // These two have σe² profiled out, at `residual_variance`.
  [[nodiscard]] Vector score(double residual_variance) const;
  [[nodiscard]] Matrix profiled_information(double residual_variance) const;

  /// Of a trace, in standard errors of its parameter.
  [[nodiscard]] double relative_error(std::size_t parameter, double residual_variance) const;

  /// The relative error of y'Py, which is a difference of sums. Throws MethodError if little else is left of
  /// it.
  [[nodiscard]] double rounding(const Store& store) const;
};

/// Vectors x within one factor, in packs of eight, for which x'Mx gives the trace of M: unit vectors if there
/// are enough packs, otherwise random signs.
class TraceProbes {
 public:
  /// The factor has `size` effects in all.
  TraceProbes(const Store& store, std::size_t factor, std::size_t size);

  [[nodiscard]] std::size_t packs() const { return packs_; }
  void fill(std::size_t pack, std::span<Lanes> x) const;

  /// The trace and its standard error, from each pack's x'Mx.
  [[nodiscard]] std::pair<double, double> estimate(std::span<const Lanes> forms) const;

  /// Adds packs if this error, in standard errors, is more than a small part of one. False if none were
  /// added.
  bool refine(double error);

 private:
  [[nodiscard]] bool is_exact() const { return packs_ * kLanes >= size_; }

  std::size_t factor_;
  std::size_t size_;
  std::size_t packs_;
};

/// Over σe². `sums` has each factor's Z'W, and `explain` gives W'Zu for the effects u that solve the mixed
/// model equations with some right-hand sides.
Matrix covariance_of_coefficients(const Store& store, const std::vector<const Vector*>& sums,
                                  const Matrix& gram_inverse,
                                  const std::function<std::vector<Lanes>(const LevelValues&)>& explain);

constexpr std::size_t packs_for(std::size_t vectors) { return round_up(vectors, kLanes) / kLanes; }

}  // namespace crosshatch
