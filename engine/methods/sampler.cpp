#include "engine/methods/sampler.h"

#include <algorithm>

#include "engine/base/errors.h"
#include "kernels/dense.h"

namespace crosshatch {

RunLength choose_length(const MethodOptions& options, const RunLength& defaults) {
  const RunLength length{
      options.chains.value_or(defaults.chains), options.warmup.value_or(defaults.warmup),
      options.draws.value_or(std::min(defaults.draws, options.max_draws.value_or(kMaxIterations))),
      options.thin.value_or(defaults.thin)};
  if (length.warmup + std::uint64_t{length.draws} * length.thin > kMaxIterations) {
    refuse("warmup + draws × thin is more than the limit of {} iterations.", with_commas(kMaxIterations));
  }
  return length;
}

RunLength two_bundles(std::uint32_t warmup, std::uint32_t draws, Count chains) {
  constexpr std::uint32_t kChains = 2 * kLanes;
  const std::uint32_t count = chains.value_or(kChains);
  return {.chains = count, .warmup = warmup, .draws = std::max(draws, kChains * draws / count)};
}

void write_coefficients(const Store& store, std::span<const double> working, std::span<double> out) {
  const Conditioning& conditioning = store.conditioning;
  for (std::size_t i = 0; i < store.coefficients; ++i) {
    out[i] = conditioning.origin[i] + kernels::dot(conditioning.map.row(i).subspan(i), working.subspan(i));
  }
}

}  // namespace crosshatch
