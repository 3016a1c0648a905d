// The collapsed Gibbs sampler of Papaspiliopoulos, Roberts and Zanella (2020), extended from the intercept to
// all coefficients and to the variances: each factor's variance, the coefficients and its effects are drawn
// in turn, the first two with those effects integrated out.
#include <fmt/format.h>

#include <algorithm>

#include "engine/samplers/exact/latent_response.h"
#include "engine/samplers/exact/recentre.h"
#include "engine/samplers/exact/separation.h"
#include "engine/samplers/methods.h"

namespace crosshatch {
namespace {

class CollapsedChains final : public Chains {
 public:
  CollapsedChains(const Problem& problem, const Stream& stream, std::uint32_t warmup, Team& team)
      : store_(problem.store),
        stream_(stream),
        settling_(warmup / 2),
        sweep_(store_, problem.priors,
               store_.latent ? LatentResponse::coefficient_precision(store_) : Matrix()) {
    sweep_.disperse(stream.at(kMaxIterations), team);
    if (store_.latent) latent_.emplace(store_, *store_.latent);
  }

  void step(std::uint32_t iteration, Team& team) override {
    const Stream stream = stream_.at(iteration);
    LaneRandom random(stream);
    if (latent_) latent_->update(sweep_.state(), stream, random, team, iteration < settling_);
    for (std::size_t factor = 0; factor < store_.factors.size(); ++factor) {
      sweep_.release(factor, team);
      sweep_.draw_variance_marginally(random);
      sweep_.draw_coefficients_marginally(random, team);
      sweep_.draw_effects(stream, team);
    }
    for (const Nesting& nesting : store_.nestings) recentre(store_, nesting, sweep_, random);
    sweep_.draw_variances(random);
  }

  void read(std::size_t chain, std::span<double> draw) const override {
    const Parameters& parameters = store_.parameters;
    sweep_.read(chain, draw, draw.subspan(parameters.first_variance()));
    if (!latent_ || parameters.cutpoints.empty()) return;
    const double intercept = draw.front();
    std::shift_left(draw.begin(), draw.begin() + store_.coefficients, 1);
    for (std::size_t k = 0; k < parameters.cutpoints.size(); ++k) {
      draw[parameters.coefficients.size() + k] = latent_->cutpoint(k, chain) - intercept;
    }
  }

  [[nodiscard]] const LevelValues* effects() const override { return &sweep_.state().effects; }

  void archive(Archive& archive) override {
    sweep_.archive(archive);
    if (latent_) latent_->archive(archive);
  }

 private:
  const Store& store_;
  Stream stream_;
  std::uint32_t settling_;
  Sweep sweep_;
  std::optional<LatentResponse> latent_;
};

/// Where draws are nearly independent, short chains do, and two groups of them keep two cores busy without
/// any synchronisation. Elsewhere chains must be longer for R-hat to settle.
RunLength default_length(const Store& store, Count chains) {
  const auto is_sparse = [&](const Factor& factor) {
    return store.observations() < 15 * static_cast<double>(factor.levels());
  };
  const auto is_small = [](const Factor& factor) { return factor.levels() < 100; };
  const bool slower = store.latent || !store.nestings.empty() || store.observations() < 50'000 ||
                      std::ranges::any_of(store.factors, is_sparse) ||
                      std::ranges::any_of(store.factors, is_small);
  if (slower) return {.chains = kLanes, .warmup = 200, .draws = 1000};
  const std::uint32_t count = chains.value_or(2 * kLanes);
  return {.chains = count, .warmup = 25, .draws = std::clamp(3200 / count, 200U, 1000U)};
}

}  // namespace

Sampler prepare_collapsed(const Problem& problem) {
  const Store& store = problem.store;
  const RunLength length = choose_length(problem.options, default_length(store, problem.options.chains));
  Sampler sampler{.length = length,
                  .chains_in_task = kLanes,
                  .step_nanoseconds = Sweep::nanoseconds(store),
                  .task_bytes = Sweep::bytes(store),
                  .start = [=](const Stream& stream, Team& team) {
                    return std::make_unique<CollapsedChains>(problem, stream, length.warmup, team);
                  }};
  if (!store.latent) return sampler;
  sampler.step_nanoseconds += 70 * store.observations();
  sampler.task_bytes += sizeof(Lanes) * store.observations();
  if (const Names names = separating_coefficients(store, *store.latent); !names.empty()) {
    sampler.warnings.push_back(
        fmt::format("Separation: {} can predict some responses perfectly. The data give no upper limit "
                    "on the size of the effect, so it reflects the prior.",
                    join_some(names)));
  }
  return sampler;
}

}  // namespace crosshatch
