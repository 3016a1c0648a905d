// The priors that a user can choose, and those on the variances.
#pragma once

#include <map>
#include <optional>
#include <string>
#include <vector>

#include "engine/base/matrix.h"
#include "engine/base/text.h"
#include "kernels/random.h"

namespace crosshatch {

struct InverseGamma {
  double shape = 1;
  double rate = 1;

  bool operator==(const InverseGamma&) const = default;
};

struct Normal {
  double mean = 0;
  double sd = 1;

  bool operator==(const Normal&) const = default;
};

/// The empty name stands for all that have no prior of their own, except the intercept and the residual.
struct PriorOptions {
  std::string name = "default";                    // or "paper"
  std::map<std::string, InverseGamma> components;  // by the label of a variance
  std::map<std::string, double> scales;            // of a half-t, likewise
  std::map<std::string, Normal> coefficients;
  double lkj_shape = 2;

  bool operator==(const PriorOptions&) const = default;
};

/// Such as "default, but InvGamma(2, 0.5) for sigma2[user]".
std::string describe(const PriorOptions& prior);

/// Half-t with 3 degrees of freedom on the standard deviation, or inverse gamma on the variance.
class VariancePrior {
 public:
  static VariancePrior half_t(double scale) { return {true, 0, 3 * scale * scale}; }
  static VariancePrior inverse_gamma(double shape, double rate) { return {false, shape, rate}; }

  /// The log density of η = log variance, up to a constant, and its first and minus its second derivative in
  /// η.
  [[nodiscard]] double log_density(double eta) const;
  [[nodiscard]] double slope(double eta) const;
  [[nodiscard]] double curvature(double eta) const;

  /// A Gibbs update of `variance`, given `count` normal values with that variance whose squares sum to
  /// `squares`.
  double update(double variance, double count, double squares, Random& random) const;

 private:
  VariancePrior(bool half_t, double shape, double rate) : half_t_(half_t), shape_(shape), rate_(rate) {}

  bool half_t_;
  double shape_;
  double rate_;  // 3 × scale² for the half-t
};

/// The checks that need no names.
void validate(const PriorOptions& options);

/// One prior for each of `components`, on the working scale, where each SD is measured in its `units` and the
/// default half-t has this scale.
std::vector<VariancePrior> make_priors(const PriorOptions& options, const Names& components,
                                       double default_scale, const Vector& units);

/// The user's prior, if any, for each of these coefficients.
std::vector<std::optional<Normal>> coefficient_priors(const PriorOptions& options, const Names& coefficients);

}  // namespace crosshatch
