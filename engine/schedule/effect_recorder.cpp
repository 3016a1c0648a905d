#include "engine/schedule/effect_recorder.h"

#include <algorithm>
#include <cmath>

#include "engine/base/errors.h"
#include "engine/methods/exact/conditional_effects.h"

namespace crosshatch {

EffectRecorder::EffectRecorder(const Job& job, const RunLength& first, std::uint32_t effect_draws,
                               std::size_t chains)
    : data_(job.problem.data),
      first_(first),
      chains_(chains),
      wanted_(effect_draws),
      visit_every_(std::max(
          {1U, job.sampler.steps_in_scan / first.thin, first.draws / std::max(100U, 2000 / first.chains)})),
      sums_(data_.zero_effects()),
      squares_(sums_) {}

// Each stage logs what a run of its length would: evenly spread draws that end with its last.
bool EffectRecorder::is_logged(std::uint32_t draw) const {
  const std::uint64_t stage = stage_beyond(draw, first_);
  const std::uint64_t count = std::min(wanted_, stage);
  return (draw + 1) * count / stage > draw * count / stage;
}

void EffectRecorder::start_again() {
  visits_ = 0;
  sums_ = squares_ = data_.zero_effects();
}

void EffectRecorder::record(std::uint32_t draw, const LevelValues& effects, Team& team, const Logger& log) {
  ++visits_;
  for (std::size_t k = 0; k < effects.size(); ++k) {
    team.split(effects[k].size(), 8 * static_cast<double>(effects[k].size()),
               [&](std::size_t first, std::size_t end) {
                 kernels::add_moments({&effects[k][first], end - first}, &sums_[k][first],
                                      &squares_[k][first]);
               });
  }
  if (!is_logged(draw)) return;

  const std::size_t count = data_.effect_count();
  const double unit = data_.store.conditioning.unit;
  logged_.resize(chains_ * count);
  float* out = logged_.data();
  for (const LargeVector<Lanes>& factor : effects) {
    team.split(factor.size(), 10 * static_cast<double>(factor.size()),
               [&](std::size_t first, std::size_t end) {
                 for (std::size_t i = first; i < end; ++i) {
                   for (std::size_t chain = 0; chain < chains_; ++chain)
                     out[chain * count + i] = static_cast<float>(unit * factor[i][chain]);
                 }
               });
    out += factor.size();
  }
  for (std::size_t chain = 0; chain < chains_; ++chain)
    log(chain, std::span(logged_).subspan(chain * count, count));
}

EffectRecorder::Kept EffectRecorder::kept(std::uint32_t draws) const {
  std::vector<std::uint32_t> logged;
  for (std::uint32_t draw = 0; draw < draws; ++draw) {
    if (is_logged(draw)) logged.push_back(draw);
  }
  const std::uint64_t count = std::min<std::uint64_t>(wanted_, logged.size());
  Kept kept;
  for (std::uint64_t j = 1, next = 0; j <= count; ++j, ++next) {
    while (next + count - j + 1 < logged.size() && logged[next + 1] <= (j * draws - 1) / count) ++next;
    kept.draws.push_back(logged[next]);
    kept.ages.push_back(logged.size() - next);
  }
  return kept;
}

void EffectRecorder::combine_level(const std::vector<const EffectRecorder*>& recorders, std::size_t k,
                                   std::size_t level, FactorEffects& out) {
  const EffectRecorder& first = *recorders.front();
  const double unit = first.data_.store.conditioning.unit;
  const double visits = first.visits_;
  const double chains = first.first_.chains;
  const double count = chains * visits;
  double sum = 0;
  double squares = 0;
  double squared_sums = 0;
  for (const EffectRecorder* recorder : recorders) {
    for (std::size_t chain = 0; chain < recorder->chains_; ++chain) {
      const double own = recorder->sums_[k][level][chain];
      sum += own;
      squared_sums += own * own;
      squares += recorder->squares_[k][level][chain];
    }
  }
  out.means[level] = unit * sum / count;
  out.sds[level] = unit * std::sqrt(std::max(0.0, squares - sum * sum / count) / std::max(1.0, count - 1));
  const double within = (squares - squared_sums / visits) / (count - chains);
  const double of_means = (squared_sums - sum * sum / chains) / (visits * visits * (chains - 1));
  const bool known = chains > 1 && visits > 1 && within > 0;
  out.rhats[level] = known ? std::sqrt(1 - 1 / visits + std::max(0.0, of_means) / within) : std::nan("");
}

std::vector<FactorEffects> EffectRecorder::combine(const std::vector<const EffectRecorder*>& recorders) {
  constexpr std::size_t kLevelsInTask = 1024;
  const Dataset& data = recorders.front()->data_;
  std::vector<FactorEffects> factors;
  for (const EffectColumn& effect : data.effects) {
    const std::size_t k = factors.size();
    const Vector zeros(data.store.factors[effect.factor].levels());
    factors.push_back({effect.group, effect.term, data.level_labels[effect.factor],
                       data.store.factors[effect.factor].counts, zeros, zeros, zeros});
    parallel_ranges(zeros.size(), kLevelsInTask, [&](std::size_t first, std::size_t end) {
      for (std::size_t level = first; level < end; ++level)
        combine_level(recorders, k, level, factors.back());
    });
  }
  return factors;
}

std::deque<EffectRecorder> draw_effects_afterwards(const Job& job, const RunLength& length,
                                                   std::uint32_t effect_draws,
                                                   std::vector<ChainBundle>& bundles, Team& team,
                                                   const Monitor& monitor) {
  constexpr std::uint32_t kSettlingScans = 30;
  constexpr std::uint32_t kScansForEachDraw = 2;
  constexpr std::uint32_t kStage = 1U << 30U;  // beyond any that the chains themselves use

  std::deque<EffectRecorder> recorders;

  Vector record(kTimesInRecord + job.problem.data.layout.size());
  for (std::size_t first = 0; first < bundles.size(); first += kLanes) {
    const std::span<ChainBundle> chains =
        std::span(bundles).subspan(first, std::min(kLanes, bundles.size() - first));
    EffectRecorder& recorder = recorders.emplace_back(job, length, effect_draws, chains.size());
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
      recorder.record(draw, effects.effects(), team, [&](std::size_t lane, std::span<const float> values) {
        chains[lane].storage->effects().append(values);
      });
    }
  }
  return recorders;
}

}  // namespace crosshatch
