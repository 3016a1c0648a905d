// A finished job's draws, read from where its tasks logged them.
#pragma once

#include "engine/schedule/output.h"

namespace crosshatch {

class LoggedDraws final : public Draws {
 public:
  /// The bundles must outlive it. Like their logs, it serves one thread at a time.
  LoggedDraws(const std::vector<ChainBundle>& bundles, const Posterior& posterior,
              std::shared_ptr<const Effects> effects, std::vector<std::uint64_t> effect_ages)
      : bundles_(bundles),
        parameters_(posterior.layout.size()),
        warmup_draws_(posterior.length.warmup_draws()),
        effects_(std::move(effects)),
        effect_ages_(std::move(effect_ages)) {}

  [[nodiscard]] Vector read(Phase phase, Range series, Range chains, Range draws) const override;
  [[nodiscard]] std::shared_ptr<const Effects> effects() const override { return effects_; }
  void read_effects(std::uint64_t chain, Range kept, std::span<float> out) const override;
  [[nodiscard]] std::uint64_t chains_together() const override { return bundles_.front().chains; }

 private:
  const std::vector<ChainBundle>& bundles_;
  std::size_t parameters_;
  std::uint64_t warmup_draws_;
  std::shared_ptr<const Effects> effects_;
  std::vector<std::uint64_t> effect_ages_;  // of its kept draws, in records from the end of the logs
};

}  // namespace crosshatch
