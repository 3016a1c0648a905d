// The working scale. Samplers see covariates W with W'W = N·I, and the least-squares residual of the response
// divided by its root mean square, so the units and origins of the user's columns cannot affect them.
#pragma once

#include <vector>

#include "engine/base/matrix.h"
#include "engine/design/design.h"

namespace crosshatch {

struct Conditioning {
  /// The user's b is origin + map × (working b). Effects and standard deviations are `unit` × working ones.
  Vector origin;
  Matrix map;
  double unit = 1;

  std::vector<std::size_t> kept;  // the columns of X that are not aliased with earlier ones
  Vector column_spreads;          // their standard deviations; root mean squares if there is no intercept
  std::vector<Alias> aliases;     // the other columns
  double response_sd = 1;

  /// With X̃ = X − shift: W = X̃ basis, and the working response is (ỹ − X̃ least_squares) / unit.
  /// With an intercept the shift is the first row, which takes large origins off exactly.
  Vector shift;
  Matrix basis;
  Vector least_squares;

  /// Replaces a design batch's first columns by X̃, and the column after them by the working response. A
  /// response without a residual counts as zero, so that column is then minus the offset.
  void shift_and_fit(const DesignMatrix& matrix, const Family& family, DesignBatch& batch) const;
  /// From X̃ to W: those columns, or one row or sum of rows.
  void rotate(DesignBatch& batch) const;
  void rotate(std::span<double> row) const;
};

Conditioning find_conditioning(const Design& design, const DesignMatrix& matrix);

}  // namespace crosshatch
