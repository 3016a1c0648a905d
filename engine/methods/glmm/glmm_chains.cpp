// The exact sampler for every family without a residual. A step moves each level's effects, makes the
// exchanges that need no rows, and then moves all other parameters at once with the effects carried along.
#include <algorithm>

#include "engine/base/errors.h"
#include "engine/methods/glmm/joint_move.h"
#include "engine/methods/methods.h"

namespace crosshatch {
namespace {

class GlmmChains final : public Chains {
 public:
  GlmmChains(std::shared_ptr<const GlmmSetting> setting, const Stream& stream, std::uint32_t warmup)
      : setting_(std::move(setting)),
        stream_(stream),
        warmup_(warmup),
        state_(setting_->first_state()),
        sums_(setting_->zero_sums()),
        passes_(setting_->data),
        joint_(*setting_, passes_) {}

  void step(std::uint32_t iteration, Team& team) override {
    if (iteration == 0) find_start(team);
    const Stream stream = stream_.at(iteration);
    LaneRandom random(stream);
    const bool can_skip_levels =
        setting_->has_nearly_normal_effects && tuning_.steps == 1 && iteration >= warmup_;
    if (!can_skip_levels || iteration % 2 == 0) passes_.update_levels(state_, stream, sums_, team);
    setting_->exchanges.draw(*setting_, state_, stream, random);
    tuning_.acceptance += joint_.draw(tuning_.steps, state_, sums_, random, team);
    if (iteration < warmup_) tune(iteration, team);
  }

  void read(std::size_t chain, std::span<double> draw) const override {
    const Dataset& data = setting_->data;
    Vector coefficients = in_lane(std::span(state_.coefficients).first(data.store.coefficients), chain);
    write_coefficients(data.store, coefficients, coefficients);
    // Cutpoints take the place of the first.
    std::ranges::copy(std::span(coefficients).last(data.layout[kCoefficients].size()), draw.begin());
    std::ranges::copy(setting_->likelihood.parameters(in_lane(state_.own, chain),
                                                      coefficients.empty() ? 0 : coefficients.front()),
                      draw.data() + data.model.family->own_parameters(data.layout).first);
    double* variances = draw.data() + data.layout[kVariances].first;
    double* correlations = draw.data() + data.layout[kCorrelations].first;
    for (std::size_t k = 0; k < state_.roots.size(); ++k) {
      const RowFactor& factor = setting_->rows.factors[k];
      factor.write_covariance(covariance_of_root(state_.roots[k], factor.columns, chain), 1, variances,
                              correlations);
    }
  }

  [[nodiscard]] const LevelValues* effects() const override {
    if (setting_->rows.effect_columns == 0) return &state_.effects;
    effects_.resize(setting_->data.effects.size());
    LargeVector<Lanes>* column = effects_.data();
    for (std::size_t k = 0; k < state_.effects.size(); ++k)
      setting_->rows.factors[k].write_effects(state_.effects[k], column);
    return &effects_;
  }

  void archive(Archive& archive) override {
    archive(state_.coefficients, state_.own, state_.roots, state_.effects, tuning_);
    archive(sums_.value, sums_.coefficients, sums_.own, sums_.predictor, sums_.effects);
    joint_.archive(archive);
  }

 private:
  struct Tuning {
    std::uint32_t steps = 1;
    std::uint32_t guides = 0;  // in the current mean
    double acceptance = 0;     // summed since the last one
  };

  void scan(const Stream& stream, Team& team) {
    LaneRandom random(stream);
    passes_.update_levels(state_, stream, sums_, team);
    setting_->exchanges.draw(*setting_, state_, stream, random);
  }

  /// Scans alternate with Newton steps in θ until those stop leading anywhere.
  ///
  /// A guide shares some of the noise of the effects that it was learnt from. Over many levels that would
  /// push θ by several SDs, so here and in `tune` the effects are scanned again before it is used.
  void find_start(Team& team) {
    constexpr std::uint32_t kMostRounds = 50;
    std::uint32_t uses = 0;
    const auto fresh_stream = [&] { return stream_.at(kMaxIterations + uses++); };
    for (std::uint32_t round = 0; round < kMostRounds; ++round) {
      scan(fresh_stream(), team);
      NormalModel model(*setting_, passes_, state_, team);
      joint_.learn(model, state_, sums_, 1, team);
      for (int scans = setting_->has_nearly_normal_effects ? 1 : 2; scans > 0; --scans)
        scan(fresh_stream(), team);
      if (joint_.climb(state_, sums_, team) && round > 0)
        return model.disperse(fresh_stream(), state_.effects);
    }
  }

  /// At even intervals, sets the trajectory's steps by the acceptance so far, and learns the guide and the
  /// metric again. After a third of warm-up those are means.
  void tune(std::uint32_t iteration, Team& team) {
    constexpr std::uint32_t kMostSteps = 8;
    const std::uint32_t interval = std::max(5U, warmup_ / 12);
    if ((iteration + 1) % interval != 0) return;
    const double acceptance = std::exchange(tuning_.acceptance, 0) / interval;
    if (iteration > interval && acceptance < 0.75)
      tuning_.steps = std::min(kMostSteps, tuning_.steps + (tuning_.steps + 1) / 2);
    if (acceptance > 0.95 && tuning_.steps > 1) --tuning_.steps;
    if (iteration + interval >= warmup_) return;
    tuning_.guides = iteration < warmup_ / 3 ? 1 : tuning_.guides + 1;
    NormalModel model(*setting_, passes_, state_, team);
    joint_.learn(model, state_, sums_, 1.0 / tuning_.guides, team);
  }

  std::shared_ptr<const GlmmSetting> setting_;
  Stream stream_;
  std::uint32_t warmup_;
  GlmmState state_;
  LikelihoodSums sums_;
  RowPasses passes_;
  JointMove joint_;
  Tuning tuning_;
  mutable LevelValues effects_;
};

RunLength first_length(const GlmmSetting& setting, Count chains) {
  if (setting.store.is_small()) return two_bundles(120, 300, chains);
  return setting.has_nearly_normal_effects ? two_bundles(10, 96, chains) : two_bundles(40, 144, chains);
}

}  // namespace

Sampler prepare_glmm(const Problem& problem) {
  const MethodOptions& options = problem.options;
  if (options.scan == "direct" || options.scan == "accelerated")
    refuse("⟦scan={}⟧ needs a Gaussian response.", options.scan);
  const auto setting = std::make_shared<const GlmmSetting>(problem.data, problem.priors);
  const RunLength length = choose_length(options, first_length(*setting, options.chains));
  return {.length = length,
          .default_target_ess = kDefaultTargetEss,
          .kind = "plain",
          .chains_in_task = kLanes,
          .step_nanoseconds = 50'000 + static_cast<double>(2 * setting->rows.factors.size() + 1) *
                                           RowPasses::nanoseconds(setting->rows),
          .task_bytes = RowPasses::bytes(problem.data),
          .start = [=](const Stream& stream, Team&) {
            return std::make_unique<GlmmChains>(setting, stream, length.warmup);
          }};
}

}  // namespace crosshatch
