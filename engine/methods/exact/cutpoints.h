// A Metropolis–Hastings update of all cutpoints at once, with the latent responses integrated out.
// It works on one cutpoint, the anchor, and on the logarithms of the gaps outwards from it, and proposes from
// the normal distribution that one Newton step gives. With many observations that is nearly the conditional
// posterior itself. The anchor should be central, so that a rare end category has a coordinate to itself.
#pragma once

#include <span>

#include "engine/base/matrix.h"
#include "kernels/truncated_normal.h"

namespace crosshatch {

/// The cutpoints at the mean of the covariates are a priori ordered normals with this SD.
inline constexpr double kCutpointPriorSd = 5;

/// One chain's conditional posterior, as seen from one set of cutpoints.
class CutpointExpansion {
 public:
  /// `terms` belong to `cutpoints`; `centre` is the prior's mean.
  CutpointExpansion(const Vector& cutpoints, std::size_t anchor, double centre,
                    std::span<const kernels::CategoryTerms> terms, std::size_t lane);

  [[nodiscard]] Vector propose(Random& random) const;
  /// The log of the posterior here times the density of proposing `other` from here.
  [[nodiscard]] double log_flow_to(const CutpointExpansion& other) const;

 private:
  std::size_t anchor_;
  Vector position_;
  double log_density_ = 0;
  Vector mean_;
  Matrix root_;  // L, where LL' is the proposal's precision
};

}  // namespace crosshatch
