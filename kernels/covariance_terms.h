// The likelihood of a factor's covariance, with its effects integrated out, in each lane.
//
// A level has effects u ~ N(0, σe²ΛΛ'), the Gram matrix G = Z'Z and the residual sums r. Let A = I + Λ'GΛ and
// C = ΛA⁻¹Λ'. Then u ~ N(Cr, σe²C) given the data. Only A is factorised, because G and Λ can be singular.
// Levels with equal G form a tier, which needs only their number and R = Σ rr'.
#pragma once

#include <span>

#include "kernels/small_blocks.h"

namespace crosshatch::kernels {

struct GramTiers {
  SmallBlocks grams;
  std::span<const double> sizes;

  [[nodiscard]] GramTiers part(std::size_t first, std::size_t end) const {
    return {grams.from(first), sizes.subspan(first, end - first)};
  }
};

struct CovarianceTerms {
  Lanes log_determinant;  // Σ log |A|
  Lanes explained;        // Σ r'Cr
};

/// Also writes the square `slope` in Λ of (explained × `precision` − log_determinant) / 2. The logarithms are
/// left out unless `with_determinant`.
CovarianceTerms covariance_terms(const GramTiers& tiers, const Lanes* scatters, const Lanes* root,
                                 const Lanes& precision, bool with_determinant, Lanes* slope);

/// Writes a square K with KK' = C for each tier.
void posterior_roots(const GramTiers& tiers, const Lanes* root, Lanes* out);

/// With P = G − GCG in packed form, adds Σ P to `sums` and the packed Σ PP' to `products`.
void add_information(const GramTiers& tiers, const Lanes* root, Lanes* sums, Lanes* products);

}  // namespace crosshatch::kernels
