// What every sampler offers the scheduler. A sampler knows no file, terminal or clock.
#pragma once

#include <functional>
#include <memory>
#include <span>
#include <vector>

#include "engine/base/archive.h"
#include "engine/base/parallel.h"
#include "engine/base/run_length.h"
#include "engine/methods/options.h"
#include "engine/model/prior.h"
#include "engine/store/dataset.h"

namespace crosshatch {

/// One method's job on one data set.
struct Problem {
  const Dataset& data;
  const Store& store;                 // the data's
  std::vector<VariancePrior> priors;  // for the layout's variances, on the working scale
  MethodOptions options;
  Stream stream;
};

/// `defaults`, with the user's settings in their place.
RunLength choose_length(const MethodOptions& options, const RunLength& defaults);

/// Chains that step together: a state and a step.
class Chains {
 public:
  virtual ~Chains() = default;
  /// Throws MethodError if a chain diverges.
  virtual void step(std::uint32_t iteration, Team& team) = 0;
  /// The current draw of one of these chains, on the user's scale and in the order of the layout.
  virtual void read(std::size_t chain, std::span<double> draw) const = 0;
  /// The current values of the data set's `effects`, over the working unit, with one chain in each lane. Null
  /// if the method has none.
  [[nodiscard]] virtual const LevelValues* effects() const { return nullptr; }
  virtual void archive(Archive& archive) = 0;
};

/// A method set up for one data set.
struct Sampler {
  RunLength length;             // with a target, that of the first stage
  Count default_target_ess;     // if the user gives neither a target nor the draws
  std::uint32_t patience = 32;  // a target gives up at this multiple of the length that should meet it
  std::string kind;             // of its step, if it has several
  MethodOptions settings;       // its other settings, with the defaults filled in
  std::size_t chains_in_task = 1;
  std::uint32_t steps_in_scan = 1;  // after which all effects are new
  double step_nanoseconds = 0;      // roughly, to weigh progress
  double task_bytes = 0;
  Names warnings;
  /// Starts `chains_in_task` chains from dispersed points. The stream names the first of them.
  std::function<std::unique_ptr<Chains>(const Stream&, Team&)> start;
  /// For methods with automatic steps: a diagonal of step sizes like them, around which a search can start.
  std::function<Vector()> typical_step_sizes;
};

/// A first stage for chains whose draws are nearly independent. Short ones do, and two bundles of them keep
/// two cores busy without any synchronisation. Fewer chains get more draws. More get no fewer, or R-hat would
/// often pass 1.01 by chance.
RunLength two_bundles(std::uint32_t warmup, std::uint32_t draws, Count chains);

/// Writes the user's coefficients for working ones. The map is upper triangular, so both may be the same
/// array.
void write_coefficients(const Store& store, std::span<const double> working, std::span<double> out);

}  // namespace crosshatch
