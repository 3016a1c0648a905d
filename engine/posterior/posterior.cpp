#include "engine/posterior/posterior.h"

#include "engine/base/errors.h"

namespace crosshatch {

std::size_t Effects::levels() const {
  std::size_t total = 0;
  for (const FactorEffects& factor : factors) total += factor.labels.size();
  return total;
}

Vector Posterior::series(std::size_t parameter) const {
  return draws->read(Draws::kKept, {Draws::kFirstParameter + parameter, 1}, {0, length.chains},
                     {0, length.draws});
}

Vector Posterior::first_chain(std::size_t series) const {
  Vector values;
  if (length.warmup_draws() > 0)
    values = draws->read(Draws::kWarmup, {series, 1}, {0, 1}, {0, length.warmup_draws()});
  const Vector kept = draws->read(Draws::kKept, {series, 1}, {0, 1}, {0, length.draws});
  values.insert(values.end(), kept.begin(), kept.end());
  return values;
}

std::shared_ptr<const Effects> Posterior::effects() const {
  if (auto found = draws ? draws->effects() : nullptr) return found;
  refuse("the result of {} has no effects. Fit again with a sampler, and without ⟦effect_draws=0⟧.", method);
}

}  // namespace crosshatch
