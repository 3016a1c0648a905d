// Sums over one factor's levels that the estimators share.
#pragma once

#include "engine/store/store.h"

namespace crosshatch {

/// W'W − Σ s_i s_i' / (n_i + 1/ratio): the precision of b, times σe², with this factor's effects integrated
/// out.
Matrix marginal_gram(const Store& store, std::size_t factor, double ratio);

/// Each factor's variance over the residual variance, from its one-way analysis of variance.
Vector rough_ratios(const Store& store);

/// Each level's sum of y − x'b.
Vector level_residuals(const Store& store, std::size_t factor, const Vector& coefficients);

}  // namespace crosshatch
