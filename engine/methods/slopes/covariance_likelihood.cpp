#include "engine/methods/slopes/covariance_likelihood.h"

#include <algorithm>
#include <cmath>

#include "engine/base/sharing.h"

namespace crosshatch {

double tier_nanoseconds(const kernels::GramTiers& tiers) {
  return static_cast<double>(tiers.sizes.size()) *
         (10 + 4 * std::pow(static_cast<double>(tiers.grams.columns), 3));
}

CovarianceLikelihood::Terms CovarianceLikelihood::at(const LaneVector& root, const Lanes& log_sd,
                                                     bool with_value) const {
  const Lanes precision = by_lane([&](std::size_t lane) { return std::exp(-2 * log_sd[lane]); });
  // Sums are formed part by part, so the parts depend on the data alone.
  const std::size_t count = tiers.sizes.size();
  const std::size_t parts = useful_threads(count, tier_nanoseconds(tiers), 64);
  std::vector<kernels::CovarianceTerms> sums(parts);
  LaneVector slopes(parts * root.size());
  team.split(parts, tier_nanoseconds(tiers), [&](std::size_t first_part, std::size_t end_part) {
    for (std::size_t part = first_part; part < end_part; ++part) {
      const std::size_t first = count * part / parts;
      sums[part] = kernels::covariance_terms(tiers.part(first, count * (part + 1) / parts),
                                             scatters + first * root.size(), root.data(), precision,
                                             with_value, &slopes[part * root.size()]);
    }
  });
  Lanes misfit = squares;
  Lanes log_determinant;
  for (const kernels::CovarianceTerms& sum : sums) {
    misfit -= sum.explained;
    log_determinant += sum.log_determinant;
  }
  for (std::size_t j = root.size(); j < slopes.size(); ++j) slopes[j % root.size()] += slopes[j];
  slopes.resize(root.size());
  return {-0.5 * (log_determinant + misfit * precision) - observations * log_sd, std::move(slopes),
          misfit * precision - observations};
}

EffectInformation CovarianceLikelihood::information(const LaneVector& root) const {
  EffectInformation result(tiers.grams.columns);
  result.add(tiers, root.data());
  return result;
}

}  // namespace crosshatch
