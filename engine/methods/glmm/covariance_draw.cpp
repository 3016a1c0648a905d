#include "engine/methods/glmm/covariance_draw.h"

#include <algorithm>
#include <cmath>

#include "kernels/dense.h"

namespace crosshatch {
namespace {

Lanes log_weight(const LaneVector& root, std::span<const VariancePrior> priors, double lkj_shape) {
  const std::size_t d = priors.size();
  Lanes sum;
  for (std::size_t j = 0; j < d; ++j) {
    const std::span<const Lanes> row = std::span(root).subspan(j * d, j + 1);
    const Lanes variance = kernels::dot(row, row);
    sum += by_lane([&](std::size_t lane) {
      const double share = j == 0 ? 0 : std::log(row[j][lane] * row[j][lane] / variance[lane]);
      return priors[j].log_density(std::log(variance[lane])) +
             (lkj_shape + static_cast<double>(d - 1) / 2) * share;
    });
  }
  return sum;
}

/// The root of Σαα' times the inverse of Bartlett's triangle, which is taken in reverse order so that both
/// are lower ones.
LaneVector inverse_wishart_root(const LaneVector& scatter, std::size_t d, std::size_t levels,
                                LaneRandom& random) {
  LaneVector root = lower_root(scatter, d);
  for (std::size_t k = d; k-- > 0;) {
    for (std::size_t m = k + 1; m < d; ++m) {
      const Lanes normal = random.normal();
      for (std::size_t j = m; j < d; ++j) root[j * d + k] -= root[j * d + m] * normal;
    }
    const Lanes chi = square_root(2 * by_lane([&](std::size_t lane) {
                                    return random[lane].gamma(static_cast<double>(levels - d + 1 + k) / 2);
                                  }));
    for (std::size_t j = k; j < d; ++j) root[j * d + k] = root[j * d + k] / chi;
  }
  return root;
}

}  // namespace

void draw_covariance(const EffectBasis& basis, std::span<const VariancePrior> priors, double lkj_shape,
                     std::span<const Lanes> effects, LaneVector& root, LaneRandom& random) {
  const std::size_t q = basis.columns;
  const std::size_t levels = effects.size() / q;
  for (std::size_t first = 0, d = 0; first < q; first += d) {
    d = std::ranges::count(basis.blocks, first);
    if (levels < d) continue;
    LaneVector scatter(d * d);
    LaneVector current(d * d);
    const auto entry = [&](std::size_t e) -> Lanes& { return root[(first + e / d) * q + first + e % d]; };
    for (std::size_t e = 0; e < d * d; ++e) {
      if (e % d > e / d) continue;
      current[e] = entry(e);
      Lanes sum;
      for (std::size_t i = first, j = e / d, k = e % d; i < effects.size(); i += q)
        sum += effects[i + j] * effects[i + k];
      scatter[e] = sum;
    }
    const LaneVector proposed = inverse_wishart_root(scatter, d, levels, random);
    const Lanes verdict = random.log_uniform() + log_weight(current, priors.subspan(first, d), lkj_shape) -
                          log_weight(proposed, priors.subspan(first, d), lkj_shape);
    for (std::size_t e = 0; e < d * d; ++e) entry(e) = if_negative(verdict, proposed[e], current[e]);
  }
}

}  // namespace crosshatch
