#include "kernels/subset_scans.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "kernels/subset_scans.cpp"
#include <hwy/foreach_target.h>

#include "kernels/wide-inl.h"

HWY_BEFORE_NAMESPACE();
namespace crosshatch::kernels::HWY_NAMESPACE {

// Scalar loads, because gather instructions are no faster on any processor and much slower on some.
HWY_INLINE void sum_lists(const SubsetLinks& links, const double* other, double* out) {
  const std::uint32_t* neighbours = links.neighbours;
  for (const std::uint32_t length : links.lengths) {
    double sums[kLanes] = {};
    for (std::uint32_t k = 0; k < length; ++k, neighbours += kLanes) {
#pragma GCC unroll 8
      for (std::size_t lane = 0; lane < kLanes; ++lane) sums[lane] += other[neighbours[lane]];
    }
#pragma GCC unroll 8
    for (const double sum : sums) *out++ = sum;
  }
}

HWY_INLINE void sum_dense(const SubsetLinks& links, const double* other, double* out) {
  const Lanes* cells = links.dense;
  for (std::size_t pack = 0; pack < links.lengths.size(); ++pack, cells += links.dense_width) {
    Wide sums[4] = {splat(0), splat(0), splat(0), splat(0)};
    for (std::size_t j = 0; j < links.dense_width; j += 4) {
#pragma GCC unroll 4
      for (std::size_t k = 0; k < 4; ++k) sums[k] = mul_add(load(cells[j + k]), splat(other[j + k]), sums[k]);
    }
    store((sums[0] + sums[1]) + (sums[2] + sums[3]), out + pack * kLanes);
  }
}

/// Returns, by lane, the sum of each effect times its neighbours' sum.
HWY_INLINE Wide draw_side(const SubsetSide side, const double* other, const float*& normals) {
  if (side.links.dense != nullptr) {
    sum_dense(side.links, other, side.neighbour_sums);
  } else {
    sum_lists(side.links, other, side.neighbour_sums);
  }
  Wide cross = splat(0);
  for (std::size_t i = 0; i < side.links.lengths.size() * kLanes; i += kLanes, normals += kLanes) {
    const Wide neighbours = load(side.neighbour_sums + i);
    const Wide effect = mul_add(load(side.weights + i), load(side.totals + i) - neighbours,
                                load(side.spreads + i) * promote(normals));
    store(effect, side.effects + i);
    store(effect + load(side.sums + i), side.sums + i);
    store(mul_add(effect, effect, load(side.squares + i)), side.squares + i);
    cross = mul_add(effect, neighbours, cross);
  }
  return cross;
}

double scans_of(const SubsetSide& rows, const SubsetSide& columns, std::size_t scans, const float* normals) {
  Wide cross = splat(0);
  for (std::size_t scan = 0; scan < scans; ++scan) {
    draw_side(rows, columns.effects, normals);
    cross = cross + draw_side(columns, rows.effects, normals);
  }
  return sum_of_lanes(cross);
}

}  // namespace crosshatch::kernels::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace crosshatch::kernels {

HWY_EXPORT(scans_of);

double scan_subset(const SubsetSide& rows, const SubsetSide& columns, std::size_t scans,
                   const float* normals) {
  return HWY_DYNAMIC_DISPATCH(scans_of)(rows, columns, scans, normals);
}

}  // namespace crosshatch::kernels
#endif
