// Plain Gibbs sampling, the baseline of Zhang and Li: the coefficients, each factor's effects, the variances.
// It shares its kernels with the collapsed sampler, but creeps along directions such as (α + k, β − k).
#include "engine/methods/exact/scan.h"
#include "engine/methods/methods.h"

namespace crosshatch {
namespace {

class GibbsChains final : public Chains {
 public:
  GibbsChains(const std::shared_ptr<const ScanSetting>& setting, const Stream& stream, Team& team)
      : store_(setting->store), stream_(stream), scan_(setting) {
    scan_.disperse(stream.at(kMaxIterations), team);
  }

  void step(std::uint32_t iteration, Team& team) override {
    const Stream stream = stream_.at(iteration);
    LaneRandom random(stream);
    scan_.draw_coefficients(stream, random);
    for (std::size_t factor = 0; factor < store_.factors.size(); ++factor)
      scan_.draw_effects(factor, stream, team);
    scan_.draw_variances(random);
  }

  void read(std::size_t chain, std::span<double> draw) const override {
    scan_.read(chain, draw, draw.subspan(store_.coefficients));
  }
  [[nodiscard]] const LevelValues* effects() const override { return &scan_.state().effects; }
  void archive(Archive& archive) override { scan_.archive(archive); }

 private:
  const Store& store_;
  Stream stream_;
  Scan scan_;
};

}  // namespace

Sampler prepare_gibbs(const Problem& problem) {
  return {.length = choose_length(problem.options, {.chains = kLanes, .warmup = 1000, .draws = 1000}),
          .chains_in_task = kLanes,
          .step_nanoseconds = Scan::nanoseconds(problem.store),
          .task_bytes = Scan::bytes(problem.store),
          .start = [setting = std::make_shared<const ScanSetting>(problem.store, problem.priors)](
                       const Stream& stream, Team& team) {
            return std::make_unique<GibbsChains>(setting, stream, team);
          }};
}

}  // namespace crosshatch
