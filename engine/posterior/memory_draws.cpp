#include "engine/posterior/memory_draws.h"

#include <algorithm>
#include <array>

namespace crosshatch {
namespace {

class MemoryDraws final : public Draws {
 public:
  explicit MemoryDraws(const Posterior& from)
      : chains_(from.length.chains),
        lengths_{from.length.warmup_draws(), from.length.draws},
        together_(from.draws->chains_together()),
        effects_(from.draws->effects()) {
    for (const Phase phase : {kWarmup, kKept}) {
      if (lengths_[phase] > 0)
        values_[phase] = from.draws->read(phase, {0, kFirstParameter + from.layout.size()}, {0, chains_},
                                          {0, lengths_[phase]});
    }
    if (!effects_) return;
    const std::uint64_t kept = effects_->kept_draws.size();
    const std::size_t size = kept * effects_->levels();
    effect_draws_.resize(chains_ * size);
    for (std::uint64_t chain = 0; chain < chains_; ++chain)
      from.draws->read_effects(chain, {0, kept}, std::span(effect_draws_).subspan(chain * size, size));
  }

  [[nodiscard]] Vector read(Phase phase, Range series, Range chains, Range draws) const override {
    Vector out;
    out.reserve(series.count * chains.count * draws.count);
    for (std::uint64_t s = series.first; s < series.first + series.count; ++s) {
      for (std::uint64_t chain = chains.first; chain < chains.first + chains.count; ++chain) {
        const double* first = &values_[phase][(s * chains_ + chain) * lengths_[phase] + draws.first];
        out.insert(out.end(), first, first + draws.count);
      }
    }
    return out;
  }

  [[nodiscard]] std::shared_ptr<const Effects> effects() const override { return effects_; }

  void read_effects(std::uint64_t chain, Range kept, std::span<float> out) const override {
    const std::size_t levels = effects_->levels();
    std::copy_n(&effect_draws_[(chain * effects_->kept_draws.size() + kept.first) * levels],
                kept.count * levels, out.begin());
  }

  [[nodiscard]] std::uint64_t chains_together() const override { return together_; }

 private:
  std::uint64_t chains_;
  std::array<std::uint64_t, 2> lengths_;  // by phase
  std::array<Vector, 2> values_;
  std::uint64_t together_;
  std::shared_ptr<const Effects> effects_;
  std::vector<float> effect_draws_;
};

}  // namespace

Posterior in_memory(Posterior posterior) {
  if (posterior.has_draws()) posterior.draws = std::make_shared<MemoryDraws>(posterior);
  return posterior;
}

}  // namespace crosshatch
