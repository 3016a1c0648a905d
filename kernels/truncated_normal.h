// Latent normal responses. An observation in category k has z ~ N(η, 1) with bounds[k] < z ≤ bounds[k + 1].
// Probabilities are kept relative to the nearer bound's density, so they stay accurate far into the tails.
#pragma once

#include <cstdint>
#include <span>

#include "kernels/lanes.h"
#include "kernels/random.h"

namespace crosshatch::kernels {

/// Stands for infinity in the first and last bound.
inline constexpr double kOpenBound = 1e8;

/// Replaces each η in `values` by a draw of z, found by inversion. `first_item` is as in
/// `fill_lane_uniforms`.
void draw_truncated_normals(const std::uint8_t* categories, const Lanes* bounds, const Stream& stream,
                            std::uint32_t first_item, std::span<Lanes> values);

/// One category's log likelihood, its slopes in the two bounds, and minus its second derivatives.
struct CategoryTerms {
  Lanes log_likelihood;
  Lanes lower_slope;
  Lanes upper_slope;
  Lanes lower_curvature;
  Lanes upper_curvature;
  Lanes cross_curvature;

  void operator+=(const CategoryTerms& other) {
    log_likelihood += other.log_likelihood;
    lower_slope += other.lower_slope;
    upper_slope += other.upper_slope;
    lower_curvature += other.lower_curvature;
    upper_curvature += other.upper_curvature;
    cross_curvature += other.cross_curvature;
  }
};

/// Adds each observation's terms, with z integrated out, to those of its category.
void add_category_terms(const std::uint8_t* categories, const Lanes* bounds,
                        std::span<const Lanes> predictors, CategoryTerms* terms);

}  // namespace crosshatch::kernels
