// The one verdict on convergence, by which runs stop and users are warned.
#pragma once

#include "engine/posterior/summary.h"

namespace crosshatch {

inline constexpr double kLargestRhat = 1.01;

/// The bulk ESS that every parameter needs: the run's target, or 400 for a fixed length.
double least_ess(const Convergence& convergence);

/// Notes the levels whose R-hat is too large for chance, given how many levels there are.
void find_slow_levels(const Effects& effects, std::uint32_t chains, Convergence& convergence);

/// A summary with the diagnostics alone. It reads the draws on the calling thread.
MethodSummary diagnostics_of(const Posterior& result);

/// A method's largest R-hat and smallest bulk ESS.
std::pair<double, double> worst_diagnostics(const MethodSummary& method);

enum class Verdict : std::uint8_t {
  kConverged,
  kSlow,       // it needs more draws
  kSettling,   // it needs more warm-up
  kSeparated,  // neither would help
};
Verdict verdict_on(const MethodSummary& method);

/// For each method that has not converged, adds a warning of what is wrong and what would help.
void warn_of_convergence(Summary& summary);

}  // namespace crosshatch
