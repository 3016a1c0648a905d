// These loops hold more values than AVX2 has registers, and this ordering makes them a tenth faster.
#if defined(__GNUC__) && !defined(__clang__)
#pragma GCC optimize("schedule-insns", "sched-pressure")
#endif

#include "kernels/densities.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "kernels/densities.cpp"
#include <hwy/cache_control.h>
#include <hwy/foreach_target.h>

#include "kernels/densities-inl.h"

HWY_BEFORE_NAMESPACE();
namespace crosshatch::kernels::HWY_NAMESPACE {

/// Sums the terms of one level's rows.
template <class T, class Function>
class RunSums {
 public:
  HWY_INLINE RunSums(const Function& function, const DensityRows& rows, const RowSlopes& out, const T* effect)
      : function_(function), rows_(rows), out_(out), effect_(effect) {}

  template <class P>
  HWY_INLINE void add(std::size_t row) {
    const std::size_t at = row * kLanes;
    Terms<P> terms =
        function_(rows_.responses + row, load<P>(rows_.base.as<T>() + at) + repeat_item<P>(effect_));
    if (HWY_UNLIKELY(rows_.weights != nullptr)) {
      const P weight = splat_rows<P>(rows_.weights + row);
      terms.linear = weight * (terms.linear + log(terms.factor));
      terms.factor = splat<P>(1);
      terms.slope = weight * terms.slope;
      terms.curvature = weight * terms.curvature;
      terms.own_slope = weight * terms.own_slope;
    }
    store(terms.slope, out_.slopes.as<T>() + at);
    if (HWY_UNLIKELY(out_.curvatures.data != nullptr)) store(terms.curvature, out_.curvatures.as<T>() + at);
    if constexpr (requires { function_.constants; }) store(terms.own_slope, out_.own_slopes.as<T>() + at);
    linear_ = linear_ + join_rows<false>(terms.linear);
    slope_ = slope_ + join_rows<false>(terms.slope);
    curvature_ = curvature_ + join_rows<false>(terms.curvature);
    product_.multiply(join_rows<true>(terms.factor));
  }

  HWY_INLINE void add_to_level(const LevelSums& sums, std::size_t level) const {
    add_to(widen(linear_ + product_.logarithm()), sums.log_likelihoods[level]);
    if (sums.slopes == nullptr) return;
    add_to(widen(slope_), sums.slopes[level]);
    add_to(widen(curvature_), sums.curvatures[level]);
  }

 private:
  const Function& function_;
  const DensityRows& rows_;
  const RowSlopes& out_;
  const T* effect_;
  Row<T> linear_ = splat<Row<T>>(0);
  Row<T> slope_ = linear_;
  Row<T> curvature_ = linear_;
  LongProduct<T> product_;
};

// The arguments are copies, which no store can change.
template <class T, class Function>
HWY_NOINLINE void evaluate(const Function function, const DensityRows rows, const RowSlopes out,
                           const LevelSums sums) {
  constexpr std::size_t kRows = kRowsIn<Group<T>>;
  static constexpr T kNoEffect[kLanes]{};
  for (std::size_t level = 0, row = 0; level < rows.runs.levels(); ++level) {
    RunSums<T, Function> run(
        function, rows, out,
        rows.effects.data == nullptr ? kNoEffect : rows.effects.as<T>() + level * kLanes);
    const std::size_t end = rows.runs.start(level + 1);
    for (; row + kRows <= end; row += kRows) {
      const char* upcoming = static_cast<const char*>(rows.upcoming) + row * rows.upcoming_bytes;
      hwy::Prefetch(upcoming);
      hwy::Prefetch(upcoming + kRows / 2 * rows.upcoming_bytes);
      run.template add<Group<T>>(row);
    }
    for (; kRows > 1 && row < end; ++row) run.template add<Row<T>>(row);
    run.add_to_level(sums, level);
  }
}

template <class T>
void evaluate_in(Density density, const T* constants, const DensityRows& rows, const RowSlopes& out,
                 const LevelSums& sums) {
  if (density == Density::kLogit) evaluate<T>(Logit{}, rows, out, sums);
  if (density == Density::kProbit) evaluate<T>(Probit<T>{}, rows, out, sums);
  if (density == Density::kOrdinalLogit) evaluate<T>(Ordinal<T, LogisticLink>{constants}, rows, out, sums);
  if (density == Density::kOrdinalProbit) evaluate<T>(Ordinal<T, NormalLink<T>>{constants}, rows, out, sums);
  if (density == Density::kPoisson) evaluate<T>(Poisson{}, rows, out, sums);
  if (density == Density::kNegativeBinomial) evaluate<T>(NegativeBinomial<T>{constants}, rows, out, sums);
}

void density_sums(Density density, PackedLanes constants, const DensityRows& rows, const RowSlopes& out,
                  const LevelSums& sums) {
  if (rows.base.doubles) return evaluate_in(density, constants.as<double>(), rows, out, sums);
  evaluate_in(density, constants.as<float>(), rows, out, sums);
}

}  // namespace crosshatch::kernels::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace crosshatch::kernels {

HWY_EXPORT(density_sums);

void add_density(Density density, PackedLanes constants, const DensityRows& rows, const RowSlopes& out,
                 const LevelSums& sums) {
  HWY_DYNAMIC_DISPATCH(density_sums)(density, constants, rows, out, sums);
}

}  // namespace crosshatch::kernels
#endif
