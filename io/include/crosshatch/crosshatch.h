// The shortest way to fit a model to data in memory. Its structs never change; crosshatch/run.h has
// everything else.
#pragma once

#include <cstdint>
#include <map>
#include <optional>
#include <string>
#include <string_view>
#include <variant>
#include <vector>

#include "crosshatch/input_error.h"

namespace crosshatch {

/// Columns of equal length, by name. NaN and the empty string are missing. Numbers may serve as IDs.
using Data = std::map<std::string, std::variant<std::vector<double>, std::vector<std::string>>>;

/// Each field means what the command line's flag of that name means, and has the same default.
struct FitOptions {
  std::string formula;
  std::string method = "collapsed";
  std::string family = "gaussian";
  std::vector<std::string> categories = {};
  std::string prior = "default";
  std::uint64_t seed = 1;
  unsigned threads = 0;  // 0 uses every core
  std::optional<std::uint32_t> chains = {};
  std::optional<std::uint32_t> warmup = {};
  std::optional<std::uint32_t> draws = {};
  std::optional<std::uint32_t> thin = {};
  std::optional<std::uint32_t> batch_rows = {};
  std::optional<std::uint32_t> batch_cols = {};
};

struct Parameter {
  std::string name;  // b[x], cutpoint[1|2], sigma2[user], sigma2[Residual]
  double mean;       // for mom and reml, the estimate
  double sd;         // for mom and reml, its standard error
  double lower;      // 2.5%
  double median;
  double upper;  // 97.5%
  double rhat;
  double ess_bulk;
  double ess_tail;
  double mcse_mean;
  std::vector<double> draws;  // chain after chain
};

struct Effect {
  std::string group;
  std::string level;
  std::uint64_t count;
  double mean;
  double sd;
};

struct CROSSHATCH_API FitResult {
  std::uint64_t observations = 0;
  std::uint32_t chains = 0;
  std::vector<Parameter> parameters;
  std::vector<Effect> effects;
  std::vector<std::string> warnings;

  /// Throws InputError if there is no such parameter.
  [[nodiscard]] const Parameter& parameter(std::string_view name) const;
};

/// Throws InputError for unusable data or options, and std::runtime_error if sampling breaks down.
/// Several threads may call it at once.
CROSSHATCH_API FitResult fit(const Data& data, const FitOptions& options);

CROSSHATCH_API std::string_view version();

}  // namespace crosshatch
