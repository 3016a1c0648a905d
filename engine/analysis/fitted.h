// A method's finished result on one data set, as the analysis reads it from memory or from a file.
#pragma once

#include <functional>

#include "engine/samplers/sampler.h"

namespace crosshatch {

struct Fitted {
  std::string method;
  Parameters parameters;
  DataSummary data;
  double seconds = 0;
  double cpu_seconds = 0;
  Names data_warnings;
  Names warnings;

  /// A sampler has draws. They are read one parameter at a time, chain after chain, which bounds memory.
  RunLength length;
  std::function<Vector(std::size_t parameter)> series;
  /// The first chain with its warm-up, and the CPU time at each of those draws.
  std::function<Vector(std::size_t parameter)> first_chain;
  std::function<Vector()> first_chain_cpu_seconds;

  /// A point estimator has these.
  Vector estimates;
  Vector standard_errors;

  [[nodiscard]] bool has_draws() const { return static_cast<bool>(series); }
};

struct FactorEffects {
  std::string name;
  Names labels;
  std::vector<std::uint64_t> counts;
  Vector means;
  Vector sds;
  std::vector<float> draws;  // by chain, kept draw and level
};

/// The point below which a standard normal has probability 0.975.
inline constexpr double kNormal975 = 1.959963984540054;

}  // namespace crosshatch
