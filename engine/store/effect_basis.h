// A factor's columns Z on the working scale. They are standardised, so that neither their units nor, in a
// correlated term with an intercept, their origins matter.
#pragma once

#include <vector>

#include "engine/store/store.h"

namespace crosshatch {

struct EffectBasis {
  std::size_t columns = 0;
  std::vector<std::size_t> blocks;  // for each column, the first of those that it is correlated with
  Vector centres;
  Vector spreads;
  Matrix map;  // the user's effects are unit × map × the working ones

  /// The free entries (j, k) of its covariance, with k ≤ j.
  [[nodiscard]] std::vector<std::pair<std::size_t, std::size_t>> entries() const;

  /// Writes the user's variances and correlations, given the working covariance, and moves past them.
  void write_covariance(const Matrix& covariance, double unit, double*& variances,
                        double*& correlations) const;
  /// Writes the user's effects over the unit into an array for each column, and moves past those.
  void write_effects(const LargeVector<Lanes>& working, LargeVector<Lanes>*& out) const;
};

struct Standardisation {
  std::vector<EffectBasis> bases;  // by factor
  double mean_weight;
};
Standardisation standardise(const Design& design, const DesignMatrix& matrix);

}  // namespace crosshatch
