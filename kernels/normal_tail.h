// A polynomial for the upper tail of the normal distribution, which vector code can evaluate without
// branches.
#pragma once

#include <array>

namespace crosshatch::kernels {

inline constexpr double kTailPivot = 4;

/// For x ≥ 0, P(Z > x) = exp(−x²/2) × v × Σ c_k (1 − 2 × kTailPivot × v)^k with v = 1 / (x + kTailPivot). The
/// relative error is below 1.5 × 10⁻⁶ in floats and 10⁻¹¹ in doubles.
template <class T>
using TailPolynomial = std::array<T, sizeof(T) == sizeof(float) ? 8 : 18>;
template <class T>
const TailPolynomial<T>& tail_polynomial();

}  // namespace crosshatch::kernels
