#include "kernels/sparse_cholesky.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "kernels/sparse_cholesky.cpp"
#include <hwy/foreach_target.h>

#include "kernels/wide-inl.h"

HWY_BEFORE_NAMESPACE();
namespace crosshatch::kernels::HWY_NAMESPACE {

void assembled(std::span<const double> base, std::span<const WeightedTerm> terms, const Lanes* weights,
               Lanes* entries) {
  for (std::size_t e = 0; e < base.size(); ++e) store(splat(base[e]), entries[e]);
  for (const WeightedTerm& term : terms)
    store(neg_mul_add(splat(term.value), load(weights[term.tier]), load(entries[term.entry])),
          entries[term.entry]);
}

/// x −= scale × the entries from `first` to `end`
HWY_INLINE void subtract_column(const std::uint32_t* rows, const Lanes* entries, std::size_t first,
                                std::size_t end, const Wide& scale, Lanes* x) {
  for (std::size_t e = first; e < end; ++e)
    store(neg_mul_add(scale, load(entries[e]), load(x[rows[e]])), x[rows[e]]);
}

// Left-looking: a column takes what it needs from the earlier ones that have an entry in its row.
void factors(const TrianglePattern& pattern, const double* floors, Lanes* entries, Lanes* work) {
  const std::uint32_t* rows = pattern.rows.data();
  for (std::size_t j = 0; j + 1 < pattern.column_starts.size(); ++j) {
    const std::size_t first = pattern.column_starts[j];
    const std::size_t end = pattern.column_starts[j + 1];
    for (std::size_t e = first; e < end; ++e) store(load(entries[e]), work[rows[e]]);
    for (std::size_t r = pattern.row_starts[j]; r < pattern.row_starts[j + 1]; ++r) {
      const TrianglePattern::RowEntry left = pattern.row_entries[r];
      subtract_column(rows, entries, left.entry, left.column_end, load(entries[left.entry]), work);
    }
    const Wide inverse = splat(1) / sqrt(max(load(work[j]), splat(floors[j])));
    store(inverse, entries[first]);
    for (std::size_t e = first + 1; e < end; ++e) store(load(work[rows[e]]) * inverse, entries[e]);
  }
}

void forwards(const TrianglePattern& pattern, const Lanes* entries, std::size_t columns, Lanes* x) {
  for (std::size_t j = 0; j < columns; ++j) {
    const Wide value = load(x[j]) * load(entries[pattern.column_starts[j]]);
    store(value, x[j]);
    subtract_column(pattern.rows.data(), entries, pattern.column_starts[j] + 1, pattern.column_starts[j + 1],
                    value, x);
  }
}

void backwards(const TrianglePattern& pattern, const Lanes* entries, std::size_t columns, Lanes* x) {
  for (std::size_t j = columns; j-- > 0;) {
    Wide rest = load(x[j]);
    for (std::size_t e = pattern.column_starts[j] + 1; e < pattern.column_starts[j + 1]; ++e)
      rest = neg_mul_add(load(entries[e]), load(x[pattern.rows[e]]), rest);
    store(rest * load(entries[pattern.column_starts[j]]), x[j]);
  }
}

}  // namespace crosshatch::kernels::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace crosshatch::kernels {

HWY_EXPORT(assembled);
HWY_EXPORT(factors);
HWY_EXPORT(forwards);
HWY_EXPORT(backwards);

void assemble(std::span<const double> base, std::span<const WeightedTerm> terms, const Lanes* weights,
              Lanes* entries) {
  HWY_DYNAMIC_DISPATCH(assembled)(base, terms, weights, entries);
}

void factorise(const TrianglePattern& pattern, const double* floors, Lanes* entries, Lanes* work) {
  HWY_DYNAMIC_DISPATCH(factors)(pattern, floors, entries, work);
}

void solve_lower(const TrianglePattern& pattern, const Lanes* entries, std::size_t columns, Lanes* x) {
  HWY_DYNAMIC_DISPATCH(forwards)(pattern, entries, columns, x);
}

void solve_upper(const TrianglePattern& pattern, const Lanes* entries, std::size_t columns, Lanes* x) {
  HWY_DYNAMIC_DISPATCH(backwards)(pattern, entries, columns, x);
}

}  // namespace crosshatch::kernels
#endif
