#include "engine/schedule/target.h"

#include <algorithm>

namespace crosshatch {
namespace {

constexpr std::uint32_t kShortRun = 250;

std::uint32_t within_limit(std::uint64_t count) {
  return static_cast<std::uint32_t>(std::min<std::uint64_t>(count, kMaxIterations));
}

}  // namespace

std::optional<Target> target_of(const Sampler& sampler, const MethodOptions& options) {
  const bool fixed = options.draws && !options.max_draws;
  const Count ess = options.target_ess || fixed ? options.target_ess : sampler.default_target_ess;
  if (!ess) return std::nullopt;
  const RunLength& first = sampler.length;
  return Target{
      .ess = *ess,
      .max_draws = options.max_draws.value_or(within_limit(
          std::uint64_t{sampler.patience} * std::max({kShortRun, first.draws, *ess / first.chains + 1}))),
      .max_warmup = options.max_warmup.value_or(options.warmup.value_or(default_max_warmup(first)))};
}

std::uint32_t default_max_warmup(const RunLength& first) {
  constexpr std::uint64_t kFirstStagesOfWarmup = 8;
  return within_limit(kFirstStagesOfWarmup * first.iterations());
}

std::uint32_t stage_beyond(std::uint32_t draws, const RunLength& first) {
  std::uint64_t stage = first.draws;
  while (stage <= draws) stage += stage < kShortRun ? (stage + 4) / 5 : (stage + 1) / 2;
  return within_limit(stage);
}

std::optional<RunLength> next_length(const RunLength& length, Verdict verdict, const RunLength& first,
                                     const Target& target) {
  if (verdict == Verdict::kConverged || verdict == Verdict::kSeparated) return std::nullopt;
  RunLength next = length;
  if (verdict == Verdict::kSettling && length.iterations() <= target.max_warmup) {
    next.warmup = length.iterations();
  } else {
    next.draws = std::min(stage_beyond(length.draws, first), target.max_draws);
  }
  const std::uint64_t iterations = next.warmup + std::uint64_t{next.draws} * next.thin;
  return iterations > length.iterations() && iterations <= kMaxIterations ? std::optional(next)
                                                                          : std::nullopt;
}

}  // namespace crosshatch
