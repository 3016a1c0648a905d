// The collapsed Gibbs sampler of Papaspiliopoulos, Roberts and Zanella (2020), extended from the intercept to
// all coefficients and to the variances: each factor's variance, the coefficients and its effects are drawn
// in turn, the first two with those effects integrated out.

#include <algorithm>

#include "engine/methods/exact/connectivity.h"
#include "engine/methods/methods.h"

namespace crosshatch {
namespace {

/// An outlier whose levels have hardly any other rows goes to whichever factor is drawn first, and stays. So
/// does a mean that no intercept carries.
bool may_have_modes(const Dataset& data) {
  const auto has_rare_level = [](const Factor& factor) { return factor.counts.back() <= 3; };
  return data.lacks_needed_intercept || std::ranges::count_if(data.store.factors, has_rare_level) >= 2;
}

/// So that the chains can show such modes, each begins by letting another factor explain all that it can.
void favour_each_factor(Scan& scan, const Stream& stream, Team& team) {
  const std::vector<Factor>& factors = scan.store().factors;
  ScanState& state = scan.state();
  for (std::size_t k = 0; k < factors.size(); ++k) {
    state.variances[k] = state.residual_variance *
                         by_lane([&](std::size_t lane) { return lane % factors.size() == k ? 100.0 : 0.01; });
  }
  LaneRandom random(stream);
  for (std::size_t k = 0; k < factors.size(); ++k) scan.draw_block(k, stream, random, team);
}

class CollapsedChains final : public Chains {
 public:
  CollapsedChains(const std::shared_ptr<const ScanSetting>& setting, const StepKind& kind, bool seeks_modes,
                  const Stream& stream, Team& team)
      : stream_(stream), scan_(setting), step_(kind) {
    scan_.disperse(stream.at(kMaxIterations), team);
    if (seeks_modes) favour_each_factor(scan_, stream.at(kMaxIterations + 1), team);
  }

  void step(std::uint32_t iteration, Team& team) override {
    const Stream stream = stream_.at(iteration);
    LaneRandom random(stream);

    step_(scan_, stream, random, team);
  }

  void read(std::size_t chain, std::span<double> draw) const override {
    scan_.read(chain, draw, draw.subspan(scan_.store().coefficients));
  }

  [[nodiscard]] const LevelValues* effects() const override { return &scan_.state().effects; }

  void archive(Archive& archive) override { scan_.archive(archive); }

 private:
  Stream stream_;
  Scan scan_;
  CollapsedStep step_;
};

RunLength first_length(const Dataset& data, const StepKind& kind, Count chains) {
  if (data.store.is_small()) return {.chains = kLanes, .warmup = 200, .draws = 1000};
  if (kind.means) return two_bundles(14, 96, chains);
  return kind.forgets_quickly ? two_bundles(10, 96, chains) : two_bundles(25, 128, chains);
}

Sampler prepare_intercepts(const Problem& problem) {
  const Store& store = problem.store;
  const auto setting = std::make_shared<const ScanSetting>(store, problem.priors);
  const StepKind kind = choose_step(setting, problem.options.scan);
  const RunLength length =
      choose_length(problem.options, first_length(problem.data, kind, problem.options.chains));
  const bool seeks_modes = may_have_modes(problem.data);
  return {.length = length,
          .default_target_ess = kDefaultTargetEss,
          .kind = kind.name(),
          .chains_in_task = kLanes,
          .steps_in_scan = kind.steps_in_scan(),
          .step_nanoseconds = kind.nanoseconds(store),
          .task_bytes = kind.bytes(store),
          .start = [=](const Stream& stream, Team& team) {
            return std::make_unique<CollapsedChains>(setting, kind, seeks_modes, stream, team);
          }};
}

}  // namespace

Sampler prepare_collapsed(const Problem& problem) {
  if (problem.data.rows) return prepare_glmm(problem);
  return problem.data.slopes ? prepare_slopes(problem) : prepare_intercepts(problem);
}

}  // namespace crosshatch
