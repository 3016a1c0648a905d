// How many chains a sampler runs, and for how long.
#pragma once

#include <cstdint>

namespace crosshatch {

struct RunLength {
  std::uint32_t chains = 0;
  std::uint32_t warmup = 0;
  std::uint32_t draws = 0;
  std::uint32_t thin = 1;

  [[nodiscard]] std::uint32_t iterations() const { return warmup + draws * thin; }
  /// Warm-up is recorded too, thinned like the rest.
  [[nodiscard]] std::uint32_t warmup_draws() const { return warmup / thin; }
};

}  // namespace crosshatch
