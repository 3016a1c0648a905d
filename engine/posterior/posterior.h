// One method's finished result on one data set. Summaries, effects, predictions and files all take this,
// whether its draws are in memory, in a file or still in a running job's logs.
#pragma once

#include <memory>

#include "engine/base/matrix.h"
#include "engine/base/run_length.h"
#include "engine/model/data_summary.h"
#include "engine/model/model.h"
#include "engine/model/parameter_layout.h"

namespace crosshatch {

/// One of the effects of each level of a factor.
struct FactorEffects {
  std::string name;
  std::string term = std::string(kIntercept);
  Names labels;
  std::vector<std::uint64_t> counts;
  Vector means;
  Vector sds;
  Vector rhats;  // NaN for a single chain, and in the first file format

  [[nodiscard]] std::string title() const { return EffectColumn{.group = name, .term = term}.label(); }
};

struct Effects {
  std::vector<FactorEffects> factors;     // as the model lists its effects
  std::vector<std::uint32_t> kept_draws;  // the draws of each chain that have joint draws of all effects too

  [[nodiscard]] std::size_t levels() const;
};

/// Where a sampler's output is. Everything is on the user's scale.
class Draws {
 public:
  enum Phase : std::uint8_t { kWarmup, kKept };
  /// The two clocks come before the parameters.
  enum Series : std::uint8_t { kElapsed, kCpuTime, kFirstParameter };
  struct Range {
    std::uint64_t first;
    std::uint64_t count;
  };

  virtual ~Draws() = default;

  /// By series, then chain, then draw.
  [[nodiscard]] virtual Vector read(Phase phase, Range series, Range chains, Range draws) const = 0;
  /// Null if none were kept.
  [[nodiscard]] virtual std::shared_ptr<const Effects> effects() const = 0;
  /// Some of one chain's joint draws of the effects: by draw, then level, factor after factor.
  virtual void read_effects(std::uint64_t chain, Range kept, std::span<float> out) const = 0;
  /// How many chains are best read together.
  [[nodiscard]] virtual std::uint64_t chains_together() const = 0;
};

/// What a run knows of its convergence, beyond what its parameters' draws show.
struct Convergence {
  std::uint32_t target_ess = 0;  // 0 for a fixed length
  std::uint32_t max_draws = 0;
  std::string scan;               // which kind collapsed used
  std::uint64_t slow_levels = 0;  // on whose effects the chains disagree by more than chance
  Names slowest_levels;           // a few of those, the worst first
  double slowest_level_rhat = 0;
  bool lacks_intercept = false;
};

/// The distribution of the response in a sample of the rows, beside those of responses that the fit simulates
/// for them.
struct ModelCheck {
  std::uint64_t rows = 0;
  Names bins;
  Vector observed;  // the share in each bin
  std::vector<Vector> replicated;
};

struct Posterior {
  std::shared_ptr<const Model> model;
  DataSummary data;
  ParameterLayout layout;
  std::string method;
  double seconds = 0;  // set-up included
  double cpu_seconds = 0;
  Names warnings;

  /// A sampler has these,
  RunLength length;
  std::shared_ptr<const Draws> draws;
  Convergence convergence;
  /// The first release took every predictor as normal about the posterior means, and its runs keep their
  /// predictions.
  bool has_normal_predictors = false;
  ModelCheck check;  // empty without effects, and in the first file format
                     /// and a point estimator these.
  Vector estimates;
  Vector standard_errors;

  [[nodiscard]] bool has_draws() const { return draws != nullptr; }
  /// One parameter's draws, chain after chain. Reading one at a time bounds memory.
  [[nodiscard]] Vector series(std::size_t parameter) const;
  /// One series of the first chain, with its warm-up.
  [[nodiscard]] Vector first_chain(std::size_t series) const;
  /// Refuses a result that has none.
  [[nodiscard]] std::shared_ptr<const Effects> effects() const;
};

}  // namespace crosshatch
