// What the families with ordered categories share: P(y ≤ k) = Φ(cutpoint_k − η).
#pragma once

#include "engine/family/family.h"

namespace crosshatch {

inline constexpr std::size_t kMaxCategories = 100;

/// The categories that these rows have, in the user's order or else sorted. There are at least two.
Names response_categories(const Model& model, const Column& response, const RowFlags& used);

/// Categories that are not all numbers count as `first_value` and upwards.
Forecaster category_forecaster(const Names& categories, double first_value, const Vector& cutpoints,
                               double tail);

}  // namespace crosshatch
