// The collapsed sampler for slopes and weights. For each factor in turn, its covariance and σe are drawn with
// its effects integrated out, then the coefficients, and then those effects.
#include <algorithm>
#include <deque>

#include "engine/base/errors.h"
#include "engine/methods/exact/acceleration.h"
#include "engine/methods/exact/probe.h"
#include "engine/methods/methods.h"
#include "engine/methods/slopes/covariance_move.h"
#include "engine/methods/slopes/slope_scan.h"

namespace crosshatch {
namespace {

/// Beyond the stages of an accelerated draw.
Stream nested_stream(const Stream& stream, std::size_t nesting) {
  return stream.with_stage((1U << 29U) + nesting * kStagesInScan);
}

class SlopeChains final : public Chains {
 public:
  SlopeChains(const std::shared_ptr<const SlopeSetting>& setting, std::uint32_t accelerated_scans,
              const Stream& stream, std::uint32_t warmup)
      : data_(setting->data),
        store_(data_.store),
        accelerated_scans_(accelerated_scans),
        stream_(stream),
        scan_(setting) {
    for (const CovarianceCoordinates& coordinates : setting->coordinates)
      moves_.emplace_back(coordinates, true, warmup);
    for (const Nesting& nesting : store_.nestings)
      moves_.emplace_back(setting->coordinates[nesting.coarse], false, warmup);
    scan_.disperse(stream.at(kMaxIterations));
  }

  void step(std::uint32_t iteration, Team& team) override {
    const Stream stream = stream_.at(iteration);
    LaneRandom random(stream);
    const auto move = [&](std::size_t index) {
      return [&, index](const CovarianceLikelihood& likelihood, LaneVector& root, Lanes& residual_variance) {
        moves_[index](likelihood, iteration, root, residual_variance, random);
      };
    };
    const std::size_t factors = store_.factors.size();
    const std::size_t largest = store_.largest_factor();
    if (accelerated_scans_ > 0) {
      accelerated_draw(scan_, accelerated_scans_, stream, random, team);
      scan_.draw_block(largest, nested_stream(stream, store_.nestings.size()), random, team);
      scan_.restart_without(largest, team);
    }
    for (std::size_t k = largest; k < largest + factors; ++k)
      scan_.draw_collapsed(k % factors, move(k % factors), stream, random, team);
    for (std::size_t n = 0; n < store_.nestings.size(); ++n)
      scan_.draw_nested(n, move(factors + n), nested_stream(stream, n), team);
    scan_.draw_residual(random);
  }

  void read(std::size_t chain, std::span<double> draw) const override {
    for (std::size_t j = 0; j < store_.coefficients; ++j) draw[j] = scan_.state().coefficients[j][chain];
    write_coefficients(store_, draw, draw);
    data_.slopes->write_covariances(scan_.covariances(chain), scan_.state().residual_variance[chain],
                                    store_.conditioning.unit, draw.subspan(store_.coefficients));
  }

  [[nodiscard]] const LevelValues* effects() const override {
    effects_.resize(data_.effects.size());
    LargeVector<Lanes>* column = effects_.data();
    for (std::size_t k = 0; k < store_.factors.size(); ++k)
      data_.slopes->factors[k].write_effects(scan_.state().effects[k], column);
    return &effects_;
  }

  void archive(Archive& archive) override {
    scan_.archive(archive);
    for (CovarianceMove& move : moves_) move.archive(archive);
  }

  /// Each column's variance over the residual variance, as the mean of the lanes.
  [[nodiscard]] Ratios ratios() const {
    Ratios means(store_.factors.size());
    for (std::size_t lane = 0; lane < kLanes; ++lane) {
      const std::vector<Matrix> covariances = scan_.covariances(lane);
      for (std::size_t k = 0; k < means.size(); ++k) {
        means[k].resize(covariances[k].rows());
        for (std::size_t j = 0; j < means[k].size(); ++j)
          means[k][j] += covariances[k](j, j) / scan_.state().residual_variance[lane] / kLanes;
      }
    }
    return means;
  }

 private:
  const Dataset& data_;
  const Store& store_;
  std::uint32_t accelerated_scans_;
  Stream stream_;
  SlopeScan scan_;
  std::deque<CovarianceMove> moves_;  // by factor, and then by nesting
  mutable LevelValues effects_;
};

/// 0 for the plain scan. The design is measured at the ratios that a few steps arrive at.
std::uint32_t choose_accelerated_scans(const std::shared_ptr<const SlopeSetting>& setting,
                                       const std::string& wanted) {
  constexpr std::uint32_t kPilotSteps = 6;
  const Store& store = setting->data.store;
  if (wanted == "direct")
    refuse(
        "⟦scan=direct⟧ cannot go with slopes, weights or a prior on the coefficients. Use "
        "⟦scan=accelerated⟧.");
  if (wanted == "plain" || store.factors.size() == 1) return 0;
  WholeTeam whole;
  SlopeChains pilot(setting, 0, kProbeStream, kPilotSteps);
  for (std::uint32_t iteration = 0; iteration < kPilotSteps; ++iteration) pilot.step(iteration, whole);

  SlopeScan plain(setting);
  const auto nested_draws = [&](LaneRandom&, Team& team) {
    for (std::size_t n = 0; n < store.nestings.size(); ++n) plain.draw_nested(n, {}, kProbeStream, team);
  };
  if (wanted != "accelerated" && Probe(plain, pilot.ratios()).scans_to_forget(nested_draws)) return 0;
  SlopeScan accelerated(setting);
  return Probe(accelerated, pilot.ratios()).scans_needed(2);
}

}  // namespace

Sampler prepare_slopes(const Problem& problem) {
  const auto setting = std::make_shared<const SlopeSetting>(problem.data, problem.priors);
  const std::uint32_t scans = choose_accelerated_scans(setting, problem.options.scan);
  const std::uint32_t draws =
      problem.data.layout.size() > 30 ? 240 : 160;  // with fewer, some R-hat passes 1.01 by chance
  const RunLength length = choose_length(problem.options, two_bundles(50, draws, problem.options.chains));
  Sampler sampler{.length = length,
                  .default_target_ess = kDefaultTargetEss,
                  .kind = scans > 0 ? "accelerated" : "plain",
                  .chains_in_task = kLanes};
  sampler.start = [=](const Stream& stream, Team&) {
    return std::make_unique<SlopeChains>(setting, scans, stream, length.warmup);
  };
  for (const SlopeFactor& factor : setting->slopes.factors) {
    sampler.step_nanoseconds +=
        20'000 + (1 + scans) * factor.pass_nanoseconds + 5 * tier_nanoseconds(factor.tiers());
    sampler.task_bytes +=
        sizeof(Lanes) *
        static_cast<double>((scans > 0 ? 7 : 4) * factor.response_sums.size() + factor.grams.size());
  }
  return sampler;
}

}  // namespace crosshatch
