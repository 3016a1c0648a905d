// One level's square matrices of order q, row after row. A Cholesky factor L has its diagonal inverted.
#if defined(CROSSHATCH_KERNELS_SMALL_MATRICES_INL_H) == defined(HWY_TARGET_TOGGLE)
#ifdef CROSSHATCH_KERNELS_SMALL_MATRICES_INL_H
#undef CROSSHATCH_KERNELS_SMALL_MATRICES_INL_H
#else
#define CROSSHATCH_KERNELS_SMALL_MATRICES_INL_H
#endif

#include "kernels/small_blocks.h"
#include "kernels/wide-inl.h"

HWY_BEFORE_NAMESPACE();
namespace crosshatch::kernels::HWY_NAMESPACE {

inline constexpr std::size_t kRoom = kMaxBlockColumns * kMaxBlockColumns;

/// out = ab, or a'b.
template <bool kTransposed>
HWY_INLINE void multiply(std::size_t q, const Wide* a, const Wide* b, Wide* out) {
  for (std::size_t j = 0; j < q; ++j) {
    for (std::size_t k = 0; k < q; ++k) {
      Wide sum = a[kTransposed ? j : j * q] * b[k];
      for (std::size_t m = 1; m < q; ++m)
        sum = mul_add(a[kTransposed ? m * q + j : j * q + m], b[m * q + k], sum);
      out[j * q + k] = sum;
    }
  }
}

HWY_INLINE void load_square(const SmallBlocks& blocks, std::size_t q, std::size_t index, Wide* out) {
  for (std::size_t e = 0; e < q * q; ++e)
    out[e] = load_entry(blocks.values, blocks.by_lane, index * q * q + e);
}

HWY_INLINE void load_vector(const Lanes* from, std::size_t q, Wide* out) {
  for (std::size_t j = 0; j < q; ++j) out[j] = load(from[j]);
}

/// out = ax, or a'x.
template <bool kTransposed>
HWY_INLINE void apply(std::size_t q, const Wide* a, const Wide* x, Wide* out) {
  for (std::size_t j = 0; j < q; ++j) {
    out[j] = a[kTransposed ? j : j * q] * x[0];
    for (std::size_t m = 1; m < q; ++m)
      out[j] = mul_add(a[kTransposed ? m * q + j : j * q + m], x[m], out[j]);
  }
}

/// Replaces a lower triangle by its L.
HWY_INLINE void cholesky(std::size_t q, Wide* lower) {
  for (std::size_t j = 0; j < q; ++j) {
    for (std::size_t k = 0; k <= j; ++k) {
      Wide rest = lower[j * q + k];
      for (std::size_t m = 0; m < k; ++m) rest = neg_mul_add(lower[j * q + m], lower[k * q + m], rest);
      lower[j * q + k] = k < j ? rest * lower[k * q + k] : splat(1) / sqrt(rest);
    }
  }
}

/// x ← L⁻¹x
HWY_INLINE void solve_lower(std::size_t q, const Wide* lower, Wide* x) {
  for (std::size_t k = 0; k < q; ++k) {
    for (std::size_t m = 0; m < k; ++m) x[k] = neg_mul_add(x[m], lower[k * q + m], x[k]);
    x[k] = x[k] * lower[k * q + k];
  }
}

/// x ← L'⁻¹x
HWY_INLINE void solve_upper(std::size_t q, const Wide* lower, Wide* x) {
  for (std::size_t k = q; k-- > 0;) {
    for (std::size_t m = k + 1; m < q; ++m) x[k] = neg_mul_add(x[m], lower[m * q + k], x[k]);
    x[k] = x[k] * lower[k * q + k];
  }
}

/// x ← L'x
HWY_INLINE void times_upper(std::size_t q, const Wide* lower, Wide* x) {
  for (std::size_t k = 0; k < q; ++k) {
    x[k] = x[k] / lower[k * q + k];
    for (std::size_t m = k + 1; m < q; ++m) x[k] = mul_add(x[m], lower[m * q + k], x[k]);
  }
}

/// det L⁻¹
HWY_INLINE Wide inverse_determinant(std::size_t q, const Wide* lower) {
  Wide product = splat(1);
  for (std::size_t j = 0; j < q; ++j) product = product * lower[j * q + j];
  return product;
}

/// Finds L with LL' = I + Λ'GΛ, and K = ΛL'⁻¹.
HWY_INLINE void factorise(std::size_t q, const Wide* gram, const Wide* root, Wide* lower, Wide* posterior) {
  multiply<false>(q, gram, root, posterior);
  for (std::size_t j = 0; j < q; ++j) {
    for (std::size_t k = 0; k <= j; ++k) {
      Wide sum = splat(j == k ? 1 : 0);
      for (std::size_t m = 0; m < q; ++m) sum = mul_add(root[m * q + j], posterior[m * q + k], sum);
      lower[j * q + k] = sum;
    }
  }
  cholesky(q, lower);
  for (std::size_t e = 0; e < q * q; ++e) posterior[e] = root[e];
  for (std::size_t j = 0; j < q; ++j) solve_lower(q, lower, posterior + j * q);
}

}  // namespace crosshatch::kernels::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
