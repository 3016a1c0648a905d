// One table made ready for the methods: what it is, the store that all of them share, and the parts that only
// some need.
#pragma once

#include <optional>

#include "engine/posterior/model_check.h"
#include "engine/store/cell_index.h"
#include "engine/store/row_store.h"
#include "engine/store/slope_store.h"
#include "engine/store/store.h"

namespace crosshatch {

struct Dataset {
  Model model;
  ParameterLayout layout;
  std::vector<EffectColumn> effects;
  DataSummary summary;
  std::vector<Names> level_labels;  // by grouping factor
  bool lacks_needed_intercept = false;

  Store store;
  std::optional<CellIndex> cells;
  /// With slopes or weights, or a response that is not Gaussian, one of these takes the place of the store's
  /// sums and patterns.
  std::optional<SlopeStore> slopes;
  std::optional<RowStore> rows;
  SampleRows sample;

  /// Null if the factors have plain intercepts, in the store.
  [[nodiscard]] const EffectBasis* basis(std::size_t factor) const;
  /// Over all levels of all `effects`.
  [[nodiscard]] std::size_t effect_count() const;
  [[nodiscard]] LevelValues zero_effects() const;
  [[nodiscard]] const std::string& factor_name(std::size_t factor) const {
    return summary.levels[factor].name;
  }
};

struct DatasetOptions {
  bool index_cells = false;
  bool keep_sample = false;
  double memory_limit = kNoMemoryLimit;
};

Dataset build_dataset(Design design, const DatasetOptions& options = {});

}  // namespace crosshatch
