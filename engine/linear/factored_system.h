// The Cholesky factor of a reduced system, with other ratios in each lane if need be.
#pragma once

#include "engine/linear/reduced_system.h"

namespace crosshatch {

class FactoredSystem {
 public:
  /// The store and the system must outlive it.
  FactoredSystem(const Store& store, const ReducedSystem& system, std::vector<Lanes> ratios);
  void refactorise(std::vector<Lanes> ratios);

  /// Draws the coefficients and the effects of all but the eliminated factor from their joint posterior.
  void draw(const Lanes& residual_variance, const Stream& stream, std::span<Lanes> coefficients,
            LevelValues& effects);
  /// The effects that solve the mixed model equations, with zero on the coefficients' right-hand side.
  [[nodiscard]] LevelValues solve(LevelValues right) const;

 private:
  /// Calls `visit(factor, level, its place in the order)` for all but the eliminated factor.
  template <class Visit>
  void for_levels(const Visit& visit) const;
  [[nodiscard]] std::size_t unknowns() const {
    return system_.elimination.size() - 1;
  }  // the last column is the response's

  const Store& store_;
  const ReducedSystem& system_;
  std::vector<Lanes> ratios_;
  Vector floors_;
  LargeVector<Lanes> entries_;
  LargeVector<Lanes> work_;
};

}  // namespace crosshatch
