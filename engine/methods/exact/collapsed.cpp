// The collapsed Gibbs sampler of Papaspiliopoulos, Roberts and Zanella (2020), extended from the intercept to
// all coefficients and to the variances: each factor's variance, the coefficients and its effects are drawn
// in turn, the first two with those effects integrated out.
#include <fmt/format.h>

#include <algorithm>

#include "engine/methods/exact/latent_response.h"
#include "engine/methods/exact/recentre.h"
#include "engine/methods/exact/separation.h"
#include "engine/methods/methods.h"

namespace crosshatch {
namespace {

class CollapsedChains final : public Chains {
 public:
  CollapsedChains(const Problem& problem, const Stream& stream, std::uint32_t warmup, Team& team)
      : data_(problem.data),
        store_(problem.store),
        stream_(stream),
        settling_(warmup / 2),
        scan_(store_, problem.priors,
              data_.latent ? std::optional(LatentResponse::coefficient_precision(data_)) : std::nullopt) {
    scan_.disperse(stream.at(kMaxIterations), team);
    if (data_.latent) latent_.emplace(data_, *data_.latent);
  }

  void step(std::uint32_t iteration, Team& team) override {
    const Stream stream = stream_.at(iteration);
    LaneRandom random(stream);
    if (latent_) latent_->update(scan_.state(), stream, random, team, iteration < settling_);
    for (std::size_t factor = 0; factor < store_.factors.size(); ++factor)
      scan_.draw_collapsed(factor, stream, random, team);
    for (const Nesting& nesting : store_.nestings) recentre(store_, nesting, scan_, random);
    scan_.draw_variances(random);
  }

  void read(std::size_t chain, std::span<double> draw) const override {
    scan_.read(chain, draw, draw.subspan(first_variance_));
    if (cutpoints_.labels.empty()) return;
    const double intercept = draw.front();
    std::shift_left(draw.begin(), draw.begin() + store_.coefficients, 1);
    for (std::size_t k = 0; k < cutpoints_.size(); ++k)
      draw[cutpoints_.first + k] = latent_->cutpoint(k, chain) - intercept;
  }

  [[nodiscard]] const LevelValues* effects() const override { return &scan_.state().effects; }

  void archive(Archive& archive) override {
    scan_.archive(archive);
    if (latent_) latent_->archive(archive);
  }

 private:
  const Dataset& data_;
  const Store& store_;
  const ParameterBlock& cutpoints_ = data_.layout[kCutpoints];
  std::size_t first_variance_ = data_.layout[kVariances].first;
  Stream stream_;
  std::uint32_t settling_;
  Scan scan_;
  std::optional<LatentResponse> latent_;
};

/// Where draws are nearly independent, short chains do, and two bundles of them keep two cores busy without
/// any synchronisation. Elsewhere chains must be longer for R-hat to settle.
RunLength default_length(const Dataset& data, Count chains) {
  const Store& store = data.store;
  const auto is_sparse = [&](const Factor& factor) {
    return store.observations() < 15 * static_cast<double>(factor.levels());
  };
  const auto is_small = [](const Factor& factor) { return factor.levels() < 100; };
  const bool slower = data.latent || !store.nestings.empty() || store.observations() < 50'000 ||
                      std::ranges::any_of(store.factors, is_sparse) ||
                      std::ranges::any_of(store.factors, is_small);
  if (slower) return {.chains = kLanes, .warmup = 200, .draws = 1000};
  const std::uint32_t count = chains.value_or(2 * kLanes);
  return {.chains = count, .warmup = 25, .draws = std::clamp(3200 / count, 200U, 1000U)};
}

}  // namespace

Sampler prepare_collapsed(const Problem& problem) {
  const Store& store = problem.store;
  const RunLength length =
      choose_length(problem.options, default_length(problem.data, problem.options.chains));
  Sampler sampler{.length = length,
                  .chains_in_task = kLanes,
                  .step_nanoseconds = Scan::nanoseconds(store),
                  .task_bytes = Scan::bytes(store),
                  .start = [=](const Stream& stream, Team& team) {
                    return std::make_unique<CollapsedChains>(problem, stream, length.warmup, team);
                  }};
  if (!problem.data.latent) return sampler;
  sampler.step_nanoseconds += 70 * store.observations();
  sampler.task_bytes += sizeof(Lanes) * store.observations();
  if (const Names names = separating_coefficients(problem.data, *problem.data.latent); !names.empty()) {
    sampler.warnings.push_back(
        fmt::format("Separation: {} can predict some responses perfectly. The data give no upper limit "
                    "on the size of the effect, so it reflects the prior.",
                    join_some(names)));
  }
  return sampler;
}

}  // namespace crosshatch
