// A table made ready for a model: the rows that are used, their levels, and the coded model.
#pragma once

#include <optional>
#include <vector>

#include "engine/design/design_matrix.h"
#include "engine/design/grouping.h"
#include "engine/model/data_summary.h"

namespace crosshatch {

struct Design {
  Table table;
  Model model;
  RowFlags used;
  /// For each batch, and one past the last, the number of used rows before it.
  std::vector<std::uint64_t> batch_starts;
  std::vector<Grouping> groupings;
  DataSummary summary;

  /// The used rows of one batch.
  void fill(const DesignMatrix& matrix, std::size_t batch, DesignBatch& out) const;
};

/// Throws InputError, with the cause, for a model that cannot be fitted to this table. A run that is being
/// resumed passes its `stored` model, whose codings then stand whatever the rules for finding them have
/// become.
Design make_design(Table table, const ModelOptions& options, const std::optional<Model>& stored = {});

}  // namespace crosshatch
