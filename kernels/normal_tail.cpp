#include "kernels/normal_tail.h"

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <numbers>

namespace crosshatch::kernels {
namespace {

/// P(Z > x) exp(x²/2). Far out, where the two factors leave the range of a double, Laplace's continued
/// fraction.
double scaled_tail(double x) {
  if (x < 10) return std::erfc(x / std::numbers::sqrt2) / 2 * std::exp(x * x / 2);
  double denominator = x;
  for (int k = 40; k > 0; --k) denominator = x + k / denominator;
  return 1 / (denominator * std::sqrt(2 * std::numbers::pi));
}

/// Interpolates at the Chebyshev nodes, then expands each Chebyshev polynomial into powers.
template <class T>
TailPolynomial<T> interpolate() {
  constexpr std::size_t kTerms = TailPolynomial<T>().size();
  using Polynomial = std::array<double, kTerms>;
  Polynomial powers{};
  Polynomial previous{0, 1};  // T₋₁ = T₁ starts the recurrence
  Polynomial current{1};
  for (std::size_t degree = 0; degree < kTerms; ++degree) {
    double coefficient = 0;
    for (std::size_t node = 0; node < kTerms; ++node) {
      const double angle = std::numbers::pi * (node + 0.5) / kTerms;
      const double shifted = 2 * kTailPivot / (1 - std::cos(angle));
      coefficient += shifted * scaled_tail(shifted - kTailPivot) * std::cos(degree * angle);
    }
    coefficient *= (degree == 0 ? 1.0 : 2.0) / kTerms;
    Polynomial next{};
    for (std::size_t k = 0; k < kTerms; ++k) {
      powers[k] += coefficient * current[k];
      next[k] = (k > 0 ? 2 * current[k - 1] : 0) - previous[k];
    }
    previous = current;
    current = next;
  }
  TailPolynomial<T> rounded{};
  std::ranges::copy(powers, rounded.begin());
  return rounded;
}

}  // namespace

template <class T>
const TailPolynomial<T>& tail_polynomial() {
  static const TailPolynomial<T> polynomial = interpolate<T>();
  return polynomial;
}
template const TailPolynomial<float>& tail_polynomial<float>();
template const TailPolynomial<double>& tail_polynomial<double>();

}  // namespace crosshatch::kernels
