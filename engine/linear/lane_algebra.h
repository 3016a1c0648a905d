// Short vectors and small matrices with another value in each lane. A square matrix lies row after row.
#pragma once

#include <vector>

#include "engine/base/matrix.h"
#include "kernels/lanes.h"

namespace crosshatch {

using LaneVector = std::vector<Lanes>;

Vector in_lane(std::span<const Lanes> x, std::size_t lane);
void set_lane(std::span<const double> values, std::size_t lane, std::span<Lanes> x);

LaneVector negatives_of(LaneVector x);
/// sign × matrix × x, for an x that may be padded with zeros.
LaneVector times(double sign, const Matrix& matrix, const LaneVector& padded);

/// Of lower triangular matrices Λ of order q: Λ from ΛΛ', Λ⁻¹, and (ΛΛ')⁻¹.
LaneVector lower_root(LaneVector covariance, std::size_t q);
LaneVector inverse_of_root(const LaneVector& root, std::size_t q);
LaneVector precision_of_root(const LaneVector& root, std::size_t q);
/// ΛΛ' in one lane.
Matrix covariance_of_root(const LaneVector& root, std::size_t q, std::size_t lane);

}  // namespace crosshatch
