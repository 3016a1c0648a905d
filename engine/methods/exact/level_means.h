// What a two-factor scan needs to draw t in (b + t, α_i − m_i't), where m_i is the mean of level i's
// covariates.
//
// That moves the fit by (x − m_i)'t, so the draw learns only from what varies within the levels, and from the
// effects' prior. It gives b nearly the spread that it has with these effects integrated out, and needs no
// pattern pass. With ρ the factor's variance ratio, and the other factor's effects β, t has the precision (G
// + M/ρ) / σe², where G = Σ (x − m)(x − m)' and M = Σ m_i m_i', and the mean (G + M/ρ)⁻¹ (c − Gb − Σ d_j β_j
// + Σ m_i α_i / ρ).
#pragma once

#include "engine/store/store.h"

namespace crosshatch {

struct LevelMeans {
  LevelMeans(const Store& store, std::size_t factor);

  // All have rows of the store's stride.
  LargeVector<double> means;       // m_i
  LargeVector<double> deviations;  // d_j = Σ (x − m) over each level of the other factor
  Matrix between;                  // W'W − G
  Matrix mean_squares;             // M
  Vector response_products;        // c = Σ (x − m) y
};

/// Of both factors.
std::shared_ptr<const std::array<LevelMeans, 2>> level_means_of(const Store& store);

}  // namespace crosshatch
