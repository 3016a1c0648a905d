// A model's response in a table, and the checks that it suits the family.
#pragma once

#include "engine/design/evaluation.h"
#include "engine/model/model.h"

namespace crosshatch {

/// Reads the response as engine/family/family.h describes it, or the successes of cbind(). The table must
/// have it.
Reader response_reader(const Model& model, const Table& table);

/// Refuses counts that are not whole, proportions beyond 0 and 1, absurd weights, and a response that says
/// nothing. The model must be coded.
void check_response(const Model& model, const Table& table, const RowFlags& used);

}  // namespace crosshatch
