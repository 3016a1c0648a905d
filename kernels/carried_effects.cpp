#include "kernels/carried_effects.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "kernels/carried_effects.cpp"
#include <hwy/foreach_target.h>

#include "kernels/small_matrices-inl.h"

HWY_BEFORE_NAMESPACE();
namespace crosshatch::kernels::HWY_NAMESPACE {

/// One level after another. `kColumns` is 0 for any number.
template <std::size_t kColumns>
struct Carrier {
  static constexpr std::size_t kSize = kColumns > 0 ? kColumns : kMaxBlockColumns;
  Wide root[kSize * kSize], curvature[kSize * kSize], lower[kSize * kSize], posterior[kSize * kSize];
  Wide pull[kSize], mean[kSize];  // ρ, and w = K'ρ

  HWY_INLINE Carrier(const CarriedLevels& levels, std::size_t q) { load_vector(levels.root, q * q, root); }

  HWY_INLINE void visit(const CarriedLevels& levels, std::size_t q, std::size_t level) {
    load_square({q, levels.curvatures}, q, level, curvature);
    factorise(q, curvature, root, lower, posterior);
    load_vector(levels.pulls + level * q, q, pull);
    apply<true>(q, posterior, pull, mean);
  }
};

template <std::size_t kColumns>
void standardise_with(const CarriedLevels levels, const Lanes* inverse_root, const Lanes* effects,
                      Lanes* standard) {
  const std::size_t q = kColumns > 0 ? kColumns : levels.columns;
  Carrier<kColumns> own(levels, q);
  Wide inverse[own.kSize * own.kSize], effect[own.kSize], u[own.kSize];
  load_vector(inverse_root, q * q, inverse);
  for (std::size_t level = 0; level < levels.levels; ++level) {
    own.visit(levels, q, level);
    load_vector(effects + level * q, q, effect);
    apply<false>(q, inverse, effect, u);
    times_upper(q, own.lower, u);
    for (std::size_t j = 0; j < q; ++j) store(u[j] - own.mean[j], *standard++);
  }
}

template <std::size_t kColumns>
void carry_with(const CarriedLevels levels, const Lanes* standard, Lanes* effects) {
  const std::size_t q = kColumns > 0 ? kColumns : levels.columns;
  Carrier<kColumns> own(levels, q);
  Wide y[own.kSize], effect[own.kSize];
  for (std::size_t level = 0; level < levels.levels; ++level) {
    own.visit(levels, q, level);
    for (std::size_t j = 0; j < q; ++j) y[j] = own.mean[j] + load(*standard++);
    apply<false>(q, own.posterior, y, effect);
    for (std::size_t j = 0; j < q; ++j) store(effect[j], *effects++);
  }
}

// With y = w + z and n = K'G − L⁻¹u, the slope in ρ is Kn, and that in Λ is Gu' + ρ(L'⁻¹n)' − hKSL⁻¹. S is
// the symmetric matrix whose lower triangle is that of yn' + nw' + I.
template <std::size_t kColumns>
void slopes_with(const CarriedLevels levels, const Lanes* standard, const Lanes* effect_slopes,
                 Lanes* pull_slopes, Lanes* root_slope, Lanes& log_density) {
  const std::size_t q = kColumns > 0 ? kColumns : levels.columns;
  Carrier<kColumns> own(levels, q);
  constexpr std::size_t kSize = own.kSize;
  Wide g[kSize], y[kSize], u[kSize], n[kSize], work[kSize];
  Wide square[kSize * kSize], product[kSize * kSize], slope[kSize * kSize];
  for (std::size_t e = 0; e < q * q; ++e) slope[e] = splat(0);
  Wide density = splat(0);
  Wide determinants = splat(1);  // of the last few levels, which share a logarithm
  for (std::size_t level = 0; level < levels.levels; ++level) {
    own.visit(levels, q, level);
    load_vector(effect_slopes + level * q, q, g);
    for (std::size_t j = 0; j < q; ++j) u[j] = y[j] = own.mean[j] + load(*standard++);
    solve_upper(q, own.lower, u);
    determinants = determinants * inverse_determinant(q, own.lower);
    if (q > 1 || level % 16 == 0) {
      density = density + log(determinants);
      determinants = splat(1);
    }
    for (std::size_t j = 0; j < q; ++j) {
      density = neg_mul_add(splat(0.5) * u[j], u[j], density);
      work[j] = u[j];
    }
    solve_lower(q, own.lower, work);
    apply<true>(q, own.posterior, g, n);
    for (std::size_t j = 0; j < q; ++j) n[j] = n[j] - work[j];
    apply<false>(q, own.posterior, n, work);
    for (std::size_t j = 0; j < q; ++j) {
      store(work[j], *pull_slopes++);
      for (std::size_t k = 0; k <= j; ++k)
        square[j * q + k] = square[k * q + j] =
            mul_add(y[j], n[k], mul_add(n[j], own.mean[k], splat(j == k ? 1 : 0)));
    }
    multiply<false>(q, own.posterior, square, product);
    multiply<false>(q, own.curvature, product, square);
    solve_upper(q, own.lower, n);
    for (std::size_t j = 0; j < q; ++j) {
      solve_upper(q, own.lower, square + j * q);
      for (std::size_t k = 0; k < q; ++k)
        slope[j * q + k] = slope[j * q + k] + mul_add(g[j], u[k], own.pull[j] * n[k] - square[j * q + k]);
    }
  }
  for (std::size_t e = 0; e < q * q; ++e) store(slope[e], root_slope[e]);
  store(density + log(determinants), log_density);
}

void standardised(const CarriedLevels& levels, const Lanes* inverse_root, const Lanes* effects,
                  Lanes* standard) {
  (levels.columns == 1 ? standardise_with<1> : standardise_with<0>)(levels, inverse_root, effects, standard);
}

void carried(const CarriedLevels& levels, const Lanes* standard, Lanes* effects) {
  (levels.columns == 1 ? carry_with<1> : carry_with<0>)(levels, standard, effects);
}

void slopes_of(const CarriedLevels& levels, const Lanes* standard, const Lanes* effect_slopes,
               Lanes* pull_slopes, Lanes* root_slope, Lanes& log_density) {
  (levels.columns == 1 ? slopes_with<1> : slopes_with<0>)(levels, standard, effect_slopes, pull_slopes,
                                                          root_slope, log_density);
}

}  // namespace crosshatch::kernels::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace crosshatch::kernels {

HWY_EXPORT(standardised);
HWY_EXPORT(carried);
HWY_EXPORT(slopes_of);

void standardise_effects(const CarriedLevels& levels, const Lanes* inverse_root, const Lanes* effects,
                         Lanes* standard) {
  HWY_DYNAMIC_DISPATCH(standardised)(levels, inverse_root, effects, standard);
}

void carry_effects(const CarriedLevels& levels, const Lanes* standard, Lanes* effects) {
  HWY_DYNAMIC_DISPATCH(carried)(levels, standard, effects);
}

Lanes carried_slopes(const CarriedLevels& levels, const Lanes* standard, const Lanes* effect_slopes,
                     Lanes* pull_slopes, Lanes* root_slope) {
  Lanes log_density;
  HWY_DYNAMIC_DISPATCH(slopes_of)(levels, standard, effect_slopes, pull_slopes, root_slope, log_density);
  return log_density;
}

}  // namespace crosshatch::kernels
#endif
