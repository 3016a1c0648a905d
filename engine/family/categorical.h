// What the families with ordered categories share: P(y ≤ k) = F(cutpoint_k − η).
#pragma once

#include "engine/family/family.h"

namespace crosshatch {

inline constexpr std::size_t kMaxCategories = 100;
/// At the covariates' mean, the cutpoints are a priori ordered normals with this SD. A binary response has
/// one, which is minus the intercept.
inline constexpr double kCutpointPriorSd = 5;

/// Where a label first occurs. It may be in another spelling.
std::string place_of(const ResponseLabels& labels, const std::string& label);

/// The categories that these rows have, in the user's order or else sorted. There are at least two.
Names response_categories(const Model& model, const ResponseLabels& response);

/// Categories that are not all numbers count as `first_value` and upwards.
Vector category_values(const Names& categories, double first_value);

Forecaster category_forecaster(const Link& link, const Vector& values, const Vector& cutpoints, double tail);

}  // namespace crosshatch
