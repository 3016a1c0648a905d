// Stochastic gradient Langevin dynamics on subsets: what psgld, sgld and psgld-cv have in common.
#pragma once

#include "engine/methods/subset/step_sizes.h"

namespace crosshatch {

using GradientFactory = std::function<std::unique_ptr<SubsetGradient>()>;

/// Stages of a stream that this family of samplers uses. Measuring the gradient takes all from its own
/// upwards.
enum LangevinStage : std::uint32_t { kSubsetStage, kNoiseStage, kMeasureStage };

/// One chain's θ and its moves.
class LangevinChain : public Chains {
 public:
  LangevinChain(const Problem& job, const Stream& chain_stream, std::unique_ptr<SubsetGradient> source,
                Vector start);

  void read(std::size_t chain, std::span<double> draw) const override;
  void archive(Archive& archive) override { archive(theta, steps.drift, steps.noise); }

 protected:
  /// Adds twice a draw from the normal distribution with this precision.
  void disperse(const Matrix& precision);
  /// Takes one step with `slope` as the gradient. No log variance drifts further than `longest_drift`.
  void move(std::uint32_t iteration, double longest_drift);
  /// The same, with the plain gradient of a fresh subset.
  void follow_gradient(std::uint32_t iteration, double longest_drift);

  const Problem problem;
  const Stream stream;
  const std::unique_ptr<SubsetGradient> gradient;
  Vector theta;
  Vector slope;
  Steps steps;

 private:
  Vector normals_;
};

/// θ from the method of moments.
Vector moment_point(const Store& store);
/// `theta`, with any starting values that the user gave in their place.
Vector starting_point(const Problem& problem, Vector theta);

/// The sampler of Algorithms 1 and 2 for any gradient. It fills in the run length, and starts from
/// `estimate`.
Sampler langevin_sampler(const Problem& problem, BatchSize size, const Vector& estimate,
                         const GradientFactory& make_gradient);

}  // namespace crosshatch
