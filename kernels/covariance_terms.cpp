#include "kernels/covariance_terms.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "kernels/covariance_terms.cpp"
#include <hwy/foreach_target.h>

#include "kernels/small_matrices-inl.h"

HWY_BEFORE_NAMESPACE();
namespace crosshatch::kernels::HWY_NAMESPACE {

// With B = ΛA⁻¹ and E = RB/σe², a tier of n levels adds E − GB(Λ'E + nI) to the slope. `kColumns` is 0 for
// any number.
template <std::size_t kColumns>
void terms_with(const GramTiers& tiers, const Lanes* scatters, const Lanes* root_in, const Lanes& precision,
                bool with_determinant, Lanes* slope_out, CovarianceTerms& terms) {
  constexpr std::size_t kSize = kColumns > 0 ? kColumns * kColumns : kRoom;
  const std::size_t q = kColumns > 0 ? kColumns : tiers.grams.columns;
  Wide root[kSize], gram[kSize], lower[kSize], b[kSize], e[kSize], work[kSize], slope[kSize];
  load_square(SmallBlocks::of_lanes(q, root_in), q, 0, root);
  for (std::size_t j = 0; j < q * q; ++j) slope[j] = splat(0);
  Wide log_determinant = splat(0);
  Wide explained = splat(0);
  for (std::size_t tier = 0; tier < tiers.sizes.size(); ++tier) {
    load_square(tiers.grams, q, tier, gram);
    factorise(q, gram, root, lower, b);
    if (with_determinant)
      log_determinant =
          mul_add(splat(-2 * tiers.sizes[tier]), log(inverse_determinant(q, lower)), log_determinant);
    for (std::size_t j = 0; j < q; ++j) solve_upper(q, lower, b + j * q);
    for (std::size_t j = 0; j < q * q; ++j) work[j] = load(scatters[tier * q * q + j]) * load(precision);
    multiply<false>(q, work, b, e);
    multiply<true>(q, root, e, work);
    for (std::size_t j = 0; j < q; ++j) {
      explained = explained + work[j * q + j];
      work[j * q + j] = work[j * q + j] + splat(tiers.sizes[tier]);
    }
    multiply<false>(q, b, work, lower);
    multiply<false>(q, gram, lower, work);
    for (std::size_t j = 0; j < q * q; ++j) slope[j] = slope[j] + (e[j] - work[j]);
  }
  for (std::size_t j = 0; j < q * q; ++j) store(slope[j], slope_out[j]);
  store(log_determinant, terms.log_determinant);
  store(explained / load(precision), terms.explained);
}

void terms_of(const GramTiers& tiers, const Lanes* scatters, const Lanes* root, const Lanes& precision,
              bool with_determinant, Lanes* slope, CovarianceTerms& terms) {
  constexpr std::array kByColumns{terms_with<0>, terms_with<1>, terms_with<2>, terms_with<3>};
  kByColumns[tiers.grams.columns < kByColumns.size() ? tiers.grams.columns : 0](
      tiers, scatters, root, precision, with_determinant, slope, terms);
}

void roots_of(const GramTiers& tiers, const Lanes* root_in, Lanes* out) {
  const std::size_t q = tiers.grams.columns;
  Wide root[kRoom], gram[kRoom], lower[kRoom], posterior[kRoom];
  load_square(SmallBlocks::of_lanes(q, root_in), q, 0, root);
  for (std::size_t tier = 0; tier < tiers.sizes.size(); ++tier) {
    load_square(tiers.grams, q, tier, gram);
    factorise(q, gram, root, lower, posterior);
    for (std::size_t j = 0; j < q * q; ++j) store(posterior[j], *out++);
  }
}

void information_of(const GramTiers& tiers, const Lanes* root_in, Lanes* sums, Lanes* products) {
  const std::size_t q = tiers.grams.columns;
  Wide root[kRoom], gram[kRoom], work[kRoom], posterior[kRoom], packed[kRoom];
  load_square(SmallBlocks::of_lanes(q, root_in), q, 0, root);
  for (std::size_t tier = 0; tier < tiers.sizes.size(); ++tier) {
    load_square(tiers.grams, q, tier, gram);
    factorise(q, gram, root, work, posterior);
    multiply<false>(q, gram, posterior, work);
    Lanes* product = products;
    for (std::size_t j = 0, a = 0; j < q; ++j) {
      for (std::size_t k = 0; k <= j; ++k, ++a) {
        packed[a] = gram[j * q + k];
        for (std::size_t m = 0; m < q; ++m)
          packed[a] = neg_mul_add(work[j * q + m], work[k * q + m], packed[a]);
        const Wide weighted = splat(tiers.sizes[tier]) * packed[a];
        add_to(weighted, sums[a]);
        for (std::size_t b = 0; b <= a; ++b, ++product)
          store(mul_add(weighted, packed[b], load(*product)), *product);
      }
    }
  }
}

}  // namespace crosshatch::kernels::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace crosshatch::kernels {

HWY_EXPORT(terms_of);
HWY_EXPORT(roots_of);
HWY_EXPORT(information_of);

CovarianceTerms covariance_terms(const GramTiers& tiers, const Lanes* scatters, const Lanes* root,
                                 const Lanes& precision, bool with_determinant, Lanes* slope) {
  CovarianceTerms terms;
  HWY_DYNAMIC_DISPATCH(terms_of)(tiers, scatters, root, precision, with_determinant, slope, terms);
  return terms;
}

void posterior_roots(const GramTiers& tiers, const Lanes* root, Lanes* out) {
  HWY_DYNAMIC_DISPATCH(roots_of)(tiers, root, out);
}

void add_information(const GramTiers& tiers, const Lanes* root, Lanes* sums, Lanes* products) {
  HWY_DYNAMIC_DISPATCH(information_of)(tiers, root, sums, products);
}

}  // namespace crosshatch::kernels
#endif
