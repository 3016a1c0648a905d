#include "engine/schedule/effect_recorder.h"

#include <algorithm>
#include <cmath>
#include <deque>

#include "engine/base/errors.h"
#include "engine/methods/exact/conditional_effects.h"

namespace crosshatch {

EffectRecorder::EffectRecorder(const Store& store, const RunLength& length, std::uint32_t effect_draws,
                               std::size_t chains)
    : store_(store),
      chains_(chains),
      kept_(std::min(effect_draws, length.draws)),
      draws_(length.draws),
      visit_every_(std::max(1U, length.draws / std::max(100U, 2000 / length.chains))),
      sums_(store.zero_level_values()),
      squares_(sums_) {}

void EffectRecorder::record(std::uint32_t draw, const LevelValues& effects, Team& team,
                            const std::function<void(std::size_t, std::span<const double>)>& log) {
  ++visits_;
  for (std::size_t k = 0; k < effects.size(); ++k) {
    const Factor& factor = store_.factors[k];
    team.split(factor.blocks.size(), factor.pass_nanoseconds,
               [&](std::size_t first_block, std::size_t end_block) {
                 const std::size_t first = factor.blocks[first_block].first_level;
                 kernels::add_moments({&effects[k][first], factor.blocks[end_block - 1].end_level - first},
                                      &sums_[k][first], &squares_[k][first]);
               });
  }
  if (!is_kept(draw)) return;
  Vector values(store_.total_levels());
  for (std::size_t chain = 0; chain < chains_; ++chain) {
    double* out = values.data();
    for (const LargeVector<Lanes>& factor : effects) {
      for (const Lanes& effect : factor) *out++ = store_.conditioning.unit * effect[chain];
    }
    log(chain, values);
  }
}

Effects EffectRecorder::combine(const Dataset& data, const std::vector<const EffectRecorder*>& recorders) {
  const EffectRecorder& first = *recorders.front();
  const double unit = first.store_.conditioning.unit;
  Effects summary;
  for (std::uint64_t j = 1; j <= first.kept_; ++j)
    summary.kept_draws.push_back(static_cast<std::uint32_t>((j * first.draws_ - 1) / first.kept_));
  for (std::size_t k = 0; k < first.sums_.size(); ++k) {
    FactorEffects& factor = summary.factors.emplace_back(
        FactorEffects{data.factor_name(k), data.level_labels[k], data.store.factors[k].counts});
    for (std::size_t level = 0; level < first.sums_[k].size(); ++level) {
      double count = 0;
      double sum = 0;
      double squares = 0;
      for (const EffectRecorder* recorder : recorders) {
        for (std::size_t chain = 0; chain < recorder->chains_; ++chain) {
          count += recorder->visits_;
          sum += recorder->sums_[k][level][chain];
          squares += recorder->squares_[k][level][chain];
        }
      }
      factor.means.push_back(unit * sum / count);
      factor.sds.push_back(unit *
                           std::sqrt(std::max(0.0, squares - sum * sum / count) / std::max(1.0, count - 1)));
    }
  }
  return summary;
}

Effects draw_effects_afterwards(const Job& job, std::uint32_t effect_draws, std::vector<ChainBundle>& bundles,
                                Team& team, const Monitor& monitor) {
  constexpr std::uint32_t kSettlingScans = 30;
  constexpr std::uint32_t kScansForEachDraw = 2;
  constexpr std::uint32_t kStage = 1U << 30U;  // beyond any that the chains themselves use
  const RunLength& length = job.sampler.length;
  std::deque<EffectRecorder> recorders;
  std::vector<const EffectRecorder*> finished;
  Vector record(kTimesInRecord + job.problem.data.layout.size());
  for (std::size_t first = 0; first < bundles.size(); first += kLanes) {
    const std::span<ChainBundle> chains =
        std::span(bundles).subspan(first, std::min(kLanes, bundles.size() - first));
    EffectRecorder& recorder = recorders.emplace_back(job.problem.store, length, effect_draws, chains.size());
    ConditionalEffects effects(job.problem);
    std::uint32_t scans = 0;
    for (std::uint32_t draw = 0; draw < length.draws; ++draw) {
      if (!recorder.wants(draw)) continue;
      for (std::size_t lane = 0; lane < chains.size(); ++lane) {
        chains[lane].storage->draws().read((length.warmup_draws() + draw) * record.size(), record);
        effects.condition_on(lane, std::span(record).subspan(kTimesInRecord));
      }
      for (const std::uint32_t end = std::max(kSettlingScans, scans + kScansForEachDraw); scans < end;
           ++scans) {
        if (monitor.cancelled()) throw Cancelled();
        effects.scan(job.problem.stream.with_chain(first).at(scans, kStage), team);
      }
      recorder.record(draw, effects.effects(), team, [&](std::size_t lane, std::span<const double> values) {
        chains[lane].storage->effects().append(values);
      });
    }
    finished.push_back(&recorder);
  }
  return EffectRecorder::combine(job.problem.data, finished);
}

}  // namespace crosshatch
