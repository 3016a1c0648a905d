#include "engine/linear/restricted_terms.h"

#include <algorithm>
#include <cmath>
#include <numeric>

#include "engine/base/errors.h"
#include "engine/base/parallel.h"
#include "kernels/dense.h"
#include "kernels/random.h"

namespace crosshatch {

Vector RestrictedTerms::score(double residual_variance) const {
  Vector slopes;
  for (std::size_t a = 0; a < traces.size(); ++a)
    slopes.push_back((effect_squares[a] / residual_variance - traces[a]) / 2);
  return slopes;
}

Matrix RestrictedTerms::profiled_information(double residual_variance) const {
  Matrix profiled = (0.5 / residual_variance) * information;
  profiled.add_outer(-0.5 / (residual_variance * residual_squares), effect_squares, effect_squares);
  return profiled;
}

double RestrictedTerms::relative_error(std::size_t parameter, double residual_variance) const {
  return trace_errors[parameter] / std::sqrt(2 * information(parameter, parameter) / residual_variance);
}

double RestrictedTerms::rounding(const Store& store) const {
  const double error = 1e-15 * store.response_squares / residual_squares;
  if (!(error > 0 && error < 1e-2))
    throw MethodError("the effects fit the response exactly, so the likelihood has no maximum");
  return error;
}

Matrix covariance_of_coefficients(const Store& store, const std::vector<const Vector*>& sums,
                                  const Matrix& gram_inverse,
                                  const std::function<std::vector<Lanes>(const LevelValues&)>& explain) {
  const std::size_t p = store.coefficients;
  Matrix middle(p, p);
  parallel_for(packs_for(p), [&](std::size_t pack) {
    const std::size_t first = pack * kLanes;
    const std::size_t width = std::min(kLanes, p - first);
    LevelValues right;
    for (const Vector* rows : sums) {
      LargeVector<Lanes>& values = right.emplace_back(rows->size() / store.stride);
      for (std::size_t i = 0; i < values.size(); ++i)
        std::copy_n(&(*rows)[i * store.stride + first], width, values[i].value.begin());
    }
    const std::vector<Lanes> products = explain(right);
    for (std::size_t i = 0; i < p; ++i) std::copy_n(products[i].value.begin(), width, &middle(i, first));
  });
  return gram_inverse + gram_inverse * (0.5 * (middle + transpose(middle))) * gram_inverse;
}

TraceProbes::TraceProbes(const Store& store, std::size_t factor, std::size_t size)
    : factor_(factor), size_(size) {
  const auto factors = static_cast<double>(store.factors.size());
  const double columns = static_cast<double>(size) / static_cast<double>(store.factors[factor].levels());
  const double pass = store.observations() * std::max(1.0, factors * (factors - 1) / 2) * columns;
  packs_ = size <= 32 || static_cast<double>(size) * pass <= 2e6 ? packs_for(size) : 1;
}

void TraceProbes::fill(std::size_t pack, std::span<Lanes> x) const {
  constexpr std::uint32_t kPurpose = 100;
  Random random(Stream{.purpose = kPurpose,
                       .chain = static_cast<std::uint32_t>(factor_),
                       .iteration = static_cast<std::uint32_t>(pack)});
  for (std::size_t i = 0; i < x.size(); ++i) {
    const std::uint32_t signs = random.bits();
    x[i] = by_lane([&](std::size_t lane) {
      return is_exact() ? (i == pack * kLanes + lane ? 1.0 : 0.0) : ((signs >> lane & 1U) != 0 ? 1.0 : -1.0);
    });
  }
}

std::pair<double, double> TraceProbes::estimate(std::span<const Lanes> forms) const {
  Vector values;
  for (const Lanes& form : forms) values.insert(values.end(), form.value.begin(), form.value.end());
  const auto count = static_cast<double>(values.size());
  const double sum = std::accumulate(values.begin(), values.end(), 0.0);
  if (is_exact()) return {sum, 0};
  for (double& value : values) value -= sum / count;
  return {sum / count, std::sqrt(kernels::dot(values, values) / (count * (count - 1)))};
}

bool TraceProbes::refine(double error) {
  constexpr std::size_t kMostPacks = 64;
  // Where the exact trace is within reach, little error is worth keeping.
  const double tolerated = packs_for(size_) <= kMostPacks ? 0.003 : 0.015;
  if (!(error > tolerated) || packs_ >= kMostPacks) return false;
  const double wanted = std::ceil(1.2 * static_cast<double>(packs_) * std::pow(error / tolerated, 2));
  packs_ = std::min(static_cast<std::size_t>(std::min<double>(wanted, kMostPacks)), packs_for(size_));
  return true;
}

}  // namespace crosshatch
