// Priors on the variances.
#pragma once

#include <map>
#include <string>
#include <vector>

#include "engine/base/text.h"
#include "kernels/random.h"

namespace crosshatch {

struct InverseGamma {
  double shape = 1;
  double rate = 1;

  bool operator==(const InverseGamma&) const = default;
};

struct PriorOptions {
  std::string name = "default";                    // or "paper"
  std::map<std::string, InverseGamma> components;  // the user's own, by grouping factor or "Residual"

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

/// One prior for each of `components`, for variances measured in units of `unit`².
std::vector<VariancePrior> make_priors(const PriorOptions& options, const Names& components,
                                       double response_sd, double unit);

}  // namespace crosshatch
