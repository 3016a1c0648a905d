// A polynomial for the upper tail of the normal distribution, which vector code can evaluate without
// branches.
#pragma once

#include <array>

namespace crosshatch::kernels {

inline constexpr double kTailPivot = 4;
using TailPolynomial = std::array<double, 18>;

/// For x ≥ 0, P(Z > x) = exp(−x²/2) × v × Σ c_k (1 − 2 × kTailPivot × v)^k with v = 1 / (x + kTailPivot),
/// to a relative error below 10⁻¹¹.
const TailPolynomial& tail_polynomial();

}  // namespace crosshatch::kernels
