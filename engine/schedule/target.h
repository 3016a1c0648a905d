// Running until converged. A run goes in stages, and its verdict is taken only at their ends. They lie at
// fixed draw counts, so the result depends on no thread, shard or interruption.
#pragma once

#include "engine/methods/sampler.h"
#include "engine/posterior/convergence.h"

namespace crosshatch {

struct Target {
  std::uint32_t ess = 0;
  std::uint32_t max_draws = 0;
  std::uint32_t max_warmup = 0;
};

/// None if the run has a fixed length.
std::optional<Target> target_of(const Sampler& sampler, const MethodOptions& options);

/// How far warm-up may lengthen itself by default.
std::uint32_t default_max_warmup(const RunLength& first);

/// The shortest stage that has more than `draws` draws. Each is half as long again as the one before,
/// or only a fifth while they are so short that one may fail by chance.
std::uint32_t stage_beyond(std::uint32_t draws, const RunLength& first);

/// The length at the end of the next stage, or none if the run should stop.
std::optional<RunLength> next_length(const RunLength& length, Verdict verdict, const RunLength& first,
                                     const Target& target);

}  // namespace crosshatch
