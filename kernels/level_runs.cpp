#include "kernels/level_runs.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "kernels/level_runs.cpp"
#include <hwy/foreach_target.h>

#include "kernels/packed-inl.h"

HWY_BEFORE_NAMESPACE();
namespace crosshatch::kernels::HWY_NAMESPACE {

template <class T>
void add_effects_in(const Runs runs, Items<T> effects, Items<T> base, Items<T> out) {
  const std::size_t q = runs.z.count;
  for (std::size_t level = 0, i = 0; level < runs.levels(); ++level) {
    const std::size_t end = runs.start(level + 1);
    if (runs.z.values == nullptr) {
      for (const Row<T> effect = effects[level]; i < end; ++i) out.set(i, base[i] + effect);
    }
    for (; i < end; ++i) {
      Row<T> sum = base[i];
      for (std::size_t j = 0; j < q; ++j) sum = mul_add(entry<T>(runs.z, i, j), effects[level * q + j], sum);
      out.set(i, sum);
    }
  }
}

/// A row's value times none, one or two of its columns.
template <int kColumns, class T>
HWY_INLINE Row<T> term(const RowColumns& z, std::size_t j, std::size_t k, Items<T> values, std::size_t row) {
  if constexpr (kColumns == 0) return values[row];
  return entry<T>(z, row, j) * (kColumns == 1 ? values[row] : entry<T>(z, row, k) * values[row]);
}

template <int kColumns, class T>
HWY_INLINE void add_run(const Runs& runs, std::size_t level, std::size_t j, std::size_t k, Items<T> values,
                        Lanes& sum) {
  Row<T> even = splat<Row<T>>(0);
  Row<T> odd = even;
  std::size_t i = runs.start(level);
  const std::size_t end = runs.start(level + 1);
  for (; i + 1 < end; i += 2) {
    even = even + term<kColumns>(runs.z, j, k, values, i);
    odd = odd + term<kColumns>(runs.z, j, k, values, i + 1);
  }
  if (i < end) even = even + term<kColumns>(runs.z, j, k, values, i);
  add_to(widen(even + odd), sum);
}

template <class T>
void add_sums_in(const Runs runs, Items<T> values, Lanes* sums) {
  for (std::size_t level = 0; level < runs.levels(); ++level) {
    if (runs.z.values == nullptr) add_run<0>(runs, level, 0, 0, values, sums[level]);
    for (std::size_t j = 0; runs.z.values != nullptr && j < runs.z.count; ++j)
      add_run<1>(runs, level, j, 0, values, sums[level * runs.z.count + j]);
  }
}

template <class T>
void add_squares_in(const Runs runs, Items<T> values, Lanes* sums) {
  const std::size_t q = runs.z.count;
  for (std::size_t level = 0; level < runs.levels(); ++level) {
    for (std::size_t j = 0; j < q; ++j) {
      for (std::size_t k = 0; k <= j; ++k)
        add_run<2>(runs, level, j, k, values, sums[(level * q + j) * q + k]);
    }
  }
}

template <class T>
void choose_in(const Runs runs, Items<T> verdicts, Items<T> proposed, Items<T> kept) {
  for (std::size_t level = 0, i = 0; level < runs.levels(); ++level) {
    const Row<T> verdict = verdicts[level];
    for (const std::size_t end = runs.start(level + 1); i < end; ++i)
      kept.set(i, if_negative(verdict, proposed[i], kept[i]));
  }
}

void run_effects(const Runs& runs, PackedLanes effects, PackedLanes base, PackedLanes out) {
  out.doubles ? add_effects_in<double>(runs, effects, base, out)
              : add_effects_in<float>(runs, effects, base, out);
}
void run_squares(const Runs& runs, PackedLanes values, Lanes* sums) {
  values.doubles ? add_squares_in<double>(runs, values, sums) : add_squares_in<float>(runs, values, sums);
}
void run_sums(const Runs& runs, PackedLanes values, Lanes* sums) {
  values.doubles ? add_sums_in<double>(runs, values, sums) : add_sums_in<float>(runs, values, sums);
}
void chosen_runs(const Runs& runs, PackedLanes verdicts, PackedLanes proposed, PackedLanes kept) {
  kept.doubles ? choose_in<double>(runs, verdicts, proposed, kept)
               : choose_in<float>(runs, verdicts, proposed, kept);
}

}  // namespace crosshatch::kernels::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace crosshatch::kernels {

HWY_EXPORT(run_effects);
HWY_EXPORT(run_squares);
HWY_EXPORT(run_sums);
HWY_EXPORT(chosen_runs);

void add_run_effects(const Runs& runs, PackedLanes effects, PackedLanes base, PackedLanes out) {
  HWY_DYNAMIC_DISPATCH(run_effects)(runs, effects, base, out);
}

void add_run_squares(const Runs& runs, PackedLanes values, Lanes* sums) {
  HWY_DYNAMIC_DISPATCH(run_squares)(runs, values, sums);
}

void add_run_sums(const Runs& runs, PackedLanes values, Lanes* sums) {
  HWY_DYNAMIC_DISPATCH(run_sums)(runs, values, sums);
}

void choose_runs(const Runs& runs, PackedLanes verdicts, PackedLanes proposed, PackedLanes kept) {
  HWY_DYNAMIC_DISPATCH(chosen_runs)(runs, verdicts, proposed, kept);
}

}  // namespace crosshatch::kernels
#endif
