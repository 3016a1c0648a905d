// The columns that a model reads from a table.
#pragma once

#include <vector>

#include "engine/model/model.h"
#include "engine/table/table.h"

namespace crosshatch {

std::vector<ColumnRequest> columns_to_fit(const ModelOptions& options);

/// Each is of the kind that it had in the fit. Those of the response and the weights are optional.
std::vector<ColumnRequest> columns_to_predict(const Model& model);

std::vector<ColumnRequest> response_requests(const Model& model);
bool has_response(const Model& model, const Table& table);

}  // namespace crosshatch
