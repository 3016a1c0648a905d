// What every sampler offers the scheduler. A sampler knows no file, terminal or clock.
#pragma once

#include <functional>
#include <memory>
#include <span>
#include <vector>

#include "engine/base/archive.h"
#include "engine/base/parallel.h"
#include "engine/model/prior.h"
#include "engine/samplers/options.h"
#include "engine/store/store.h"

namespace crosshatch {

/// A value for each level of each factor, in each lane.
using LevelValues = std::vector<LargeVector<Lanes>>;
LevelValues zero_level_values(const Store& store);

/// One method's job on one data set.
struct Problem {
  const Store& store;
  std::vector<VariancePrior> priors;  // for `store.parameters.components`, on the working scale
  MethodOptions options;
  Stream stream;
};

struct RunLength {
  std::uint32_t chains = 0;
  std::uint32_t warmup = 0;
  std::uint32_t draws = 0;
  std::uint32_t thin = 1;

  [[nodiscard]] std::uint32_t iterations() const { return warmup + draws * thin; }
  /// Warm-up is recorded too, thinned like the rest.
  [[nodiscard]] std::uint32_t warmup_draws() const { return warmup / thin; }
};

/// `defaults`, with the user's settings in their place.
RunLength choose_length(const MethodOptions& options, const RunLength& defaults);

/// Chains that step together: a state and a step.
class Chains {
 public:
  virtual ~Chains() = default;
  /// Throws MethodError if a chain diverges.
  virtual void step(std::uint32_t iteration, Team& team) = 0;
  /// The current draw of one of these chains, on the user's scale and in the order of `Parameters`.
  virtual void read(std::size_t chain, std::span<double> draw) const = 0;
  /// The current effects on the working scale, one chain in each lane; null if the method has none.
  [[nodiscard]] virtual const LevelValues* effects() const { return nullptr; }
  virtual void archive(Archive& archive) = 0;
};

/// A method set up for one data set.
struct Sampler {
  RunLength length;
  MethodOptions settings;  // its other settings, with the defaults filled in
  std::size_t chains_in_task = 1;
  double step_nanoseconds = 0;  // roughly, to weigh progress
  double task_bytes = 0;
  Names warnings;
  /// Starts `chains_in_task` chains from dispersed points. The stream names the first of them.
  std::function<std::unique_ptr<Chains>(const Stream&, Team&)> start;
  /// For methods with automatic steps: a diagonal of step sizes like them, around which a search can start.
  std::function<Vector()> typical_step_sizes;
};

/// Writes the user's coefficients for working ones. The map is upper triangular, so both may be the same
/// array.
void write_coefficients(const Store& store, std::span<const double> working, std::span<double> out);

}  // namespace crosshatch
