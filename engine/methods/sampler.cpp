#include "engine/methods/sampler.h"

#include "engine/base/errors.h"

namespace crosshatch {

RunLength choose_length(const MethodOptions& options, const RunLength& defaults) {
  const RunLength length{options.chains.value_or(defaults.chains), options.warmup.value_or(defaults.warmup),
                         options.draws.value_or(defaults.draws), options.thin.value_or(defaults.thin)};
  if (length.warmup + std::uint64_t{length.draws} * length.thin > kMaxIterations) {
    refuse("warmup + draws × thin is more than the limit of {} iterations.", with_commas(kMaxIterations));
  }
  return length;
}

void write_coefficients(const Store& store, std::span<const double> working, std::span<double> out) {
  const Conditioning& conditioning = store.conditioning;
  for (std::size_t i = 0; i < store.coefficients; ++i) {
    double change = 0;
    for (std::size_t j = i; j < store.coefficients; ++j) change += conditioning.map(i, j) * working[j];
    out[i] = conditioning.origin[i] + change;
  }
}

}  // namespace crosshatch
