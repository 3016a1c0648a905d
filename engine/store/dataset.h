// One table made ready for the methods: what it is, the store that all of them share, and the parts that only
// some need.
#pragma once

#include <optional>

#include "engine/store/cell_index.h"
#include "engine/store/latent_observations.h"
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
  std::optional<LatentObservations> latent;
  /// With slopes or weights, this takes the place of the store's sums by level and of its patterns.
  std::optional<SlopeStore> slopes;

  /// Over all levels of all `effects`.
  [[nodiscard]] std::size_t effect_count() const;
  [[nodiscard]] LevelValues zero_effects() const;
  [[nodiscard]] const std::string& factor_name(std::size_t factor) const {
    return summary.levels[factor].name;
  }
};

struct DatasetOptions {
  bool index_cells = false;
  double memory_limit = kNoMemoryLimit;
};

Dataset build_dataset(Design design, const DatasetOptions& options = {});

}  // namespace crosshatch
