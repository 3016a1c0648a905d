#include "engine/schedule/logged_draws.h"

#include <algorithm>

namespace crosshatch {

Vector LoggedDraws::read(Phase phase, Range series, Range chains, Range draws) const {
  constexpr std::uint64_t kValuesAtOnce = 1U << 16U;
  Vector out(series.count * chains.count * draws.count);
  Vector records;
  for (const ChainBundle& bundle : bundles_) {
    const std::uint64_t first = std::max<std::uint64_t>(chains.first, bundle.first_chain);
    const std::uint64_t end = std::min(chains.first + chains.count, bundle.first_chain + bundle.chains);
    if (first >= end) continue;
    const std::size_t width = kTimesInRecord + bundle.chains * parameters_;
    const std::uint64_t piece = std::max<std::uint64_t>(8, kValuesAtOnce / width);
    for (std::uint64_t done = 0; done < draws.count; done += piece) {
      const std::uint64_t count = std::min(piece, draws.count - done);
      records.resize(count * width);
      bundle.storage->draws().read(((phase == kKept ? warmup_draws_ : 0) + draws.first + done) * width,
                                   records);
      for (std::uint64_t s = series.first; s < series.first + series.count; ++s) {
        for (std::uint64_t chain = first; chain < end; ++chain) {
          const double* from =
              &records[s + (s < kFirstParameter ? 0 : (chain - bundle.first_chain) * parameters_)];
          double* to = &out[((s - series.first) * chains.count + chain - chains.first) * draws.count + done];
          for (std::uint64_t draw = 0; draw < count; ++draw) to[draw] = from[draw * width];
        }
      }
    }
  }
  return out;
}

void LoggedDraws::read_effects(std::uint64_t chain, Range kept, std::span<float> out) const {
  const ChainBundle& bundle = bundles_[chain / chains_together()];
  const std::size_t levels = effects_->levels();
  const Log<float>& log = bundle.storage->effects();
  for (std::uint64_t d = 0; d < kept.count; ++d) {
    const std::uint64_t record = log.size() - effect_ages_[kept.first + d] * bundle.chains * levels;
    log.read(record + (chain - bundle.first_chain) * levels, out.subspan(d * levels, levels));
  }
}

}  // namespace crosshatch
