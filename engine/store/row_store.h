// The data of a model that is not Gaussian: a copy of the rows for each factor, in the order of its levels,
// as floats on the working scale.
//
// A row with both successes and failures becomes two, which are weighted by their numbers.
#pragma once

#include <memory>

#include "engine/store/effect_basis.h"
#include "kernels/level_runs.h"

namespace crosshatch {

struct RowFactor : EffectBasis {
  std::size_t first_column = 0;  // among those of all factors

  std::vector<std::uint64_t> starts;
  LargeVector<float> covariates;  // W, and then any offset
  LargeVector<float> responses;
  LargeVector<float> weights;                       // none if all are 1
  LargeVector<float> values;                        // every factor's Z, if any has slopes
  std::vector<LargeVector<std::uint32_t>> sources;  // the other factors' levels

  [[nodiscard]] std::size_t levels() const { return starts.size() - 1; }
};

struct RowStore {
  std::vector<RowFactor> factors;
  std::uint64_t rows = 0;
  std::size_t width = 0;           // of a row of covariates
  std::size_t effect_columns = 0;  // of a row of values

  std::shared_ptr<const Likelihood> likelihood;
  double total_weight = 0;
  /// The constant that fits the responses by itself, beside the offsets,
  double constant = 0;
  /// and the columns' means, whose squares sum to 1 if they span it.
  Vector column_means;

  /// From `first` on, of the rows in one factor's order: their covariates, and the Z of a factor.
  [[nodiscard]] kernels::RowColumns covariates(std::size_t order, std::uint64_t first,
                                               std::size_t count) const {
    return {count, factors[order].covariates.data() + first * width, width, width};
  }
  [[nodiscard]] kernels::RowColumns columns(std::size_t order, std::size_t factor, std::uint64_t first,
                                            std::size_t count) const;
  /// One entry of that Z.
  [[nodiscard]] double value(std::size_t order, std::size_t factor, std::uint64_t row,
                             std::size_t column) const {
    return effect_columns == 0
               ? 1
               : factors[order].values[row * effect_columns + factors[factor].first_column + column];
  }

  [[nodiscard]] LevelValues zero_level_values() const;
};

RowStore build_row_store(const Design& design, const DesignMatrix& matrix, const Store& store,
                         double memory_limit);

}  // namespace crosshatch
