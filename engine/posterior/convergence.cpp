#include "engine/posterior/convergence.h"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "engine/base/normal.h"
#include "engine/base/parallel.h"

namespace crosshatch {
namespace {

constexpr double kEssOfFixedLength = 400;
constexpr double kTailShare = 0.4;  // of a target

/// The value that χ²/df passes with this probability, by Wilson and Hilferty's cube.
double upper_mean_square(double df, double probability) {
  const double spread = 2 / (9 * df);
  return std::pow(1 - spread - normal_quantile(probability) * std::sqrt(spread), 3);
}

template <class Test>
Names parameters_where(const MethodSummary& method, const Test& test) {
  Names names;
  for (const ParameterSummary& parameter : method.parameters) {
    if (method.has_draws && std::invoke(test, parameter)) names.push_back(parameter.name);
  }
  return names;
}

Names slow_parameters(const MethodSummary& method) {
  return parameters_where(method, [&](const ParameterSummary& parameter) {
    return !(parameter[kRhat] <= kLargestRhat && parameter[kEssBulk] >= least_ess(method.convergence)) ||
           parameter[kEssTail] < kTailShare * method.convergence.target_ess;
  });
}

std::string evidence_of_parameters(const MethodSummary& method) {
  const auto [rhat, ess] = worst_diagnostics(method);
  if (std::isnan(rhat + ess)) return "there are too few draws to compute R-hat and ESS";
  if (rhat <= kLargestRhat && ess >= least_ess(method.convergence))
    return fmt::format("tail ESS is below {:.0f}", kTailShare * method.convergence.target_ess);
  return fmt::format("R-hat reaches {:.3f} and bulk ESS falls to {:.0f}, against limits of {} and {}", rhat,
                     ess, kLargestRhat, least_ess(method.convergence));
}

std::string remedy_for_slowness(const MethodSummary& method) {
  const Convergence& convergence = method.convergence;
  const std::string longer =
      convergence.target_ess > 0
          ? fmt::format("It gave up at {} draws. Raise ⟦max_draws⟧", with_commas(method.length.draws))
          : "Use more ⟦draws⟧ or ⟦target_ess⟧";
  if (method.method != "collapsed") return longer + ", or use collapsed.";
  const bool could_be_joint = convergence.scan == "plain" && convergence.slow_levels > 0;
  return longer +
         (could_be_joint
              ? ". With a Gaussian response, ⟦scan=accelerated⟧ moves weakly connected levels together."
              : ".");
}

std::string slow_warning(const MethodSummary& method) {
  const Convergence& convergence = method.convergence;
  Names faults;
  if (const Names names = slow_parameters(method); !names.empty())
    faults.push_back(fmt::format("for {}: {}", join_some(names, 4), evidence_of_parameters(method)));
  if (convergence.slow_levels > 0) {
    faults.push_back(fmt::format("for the effects of {} level{}, worst of all {}: R-hat reaches {:.2f}",
                                 with_commas(convergence.slow_levels),
                                 convergence.slow_levels == 1 ? "" : "s",
                                 join(convergence.slowest_levels, ", "), convergence.slowest_level_rhat));
  }
  return fmt::format("{} has not converged {}. {}", method.method, join(faults, ". Nor has it "),
                     remedy_for_slowness(method));
}

std::string settling_warning(const MethodSummary& method) {
  return fmt::format(
      "{} had not settled when warm-up ended: the first draws of {} are unlike the rest. Use more ⟦warmup⟧.",
      method.method, join_some(parameters_where(method, &ParameterSummary::settling), 4));
}

std::string separated_warning(const MethodSummary& method) {
  const Convergence& convergence = method.convergence;
  std::string cause =
      "the missing intercept: any factor's variance can absorb the response's mean. Add an intercept";
  if (!convergence.lacks_intercept) {
    cause = "an outlier that several variances could explain. Look for one";
    if (convergence.slow_levels > 0) cause += " in the rows of " + join(convergence.slowest_levels, ", ");
  }
  return fmt::format(
      "{} has not converged, and more draws would not help: its chains are in different modes of {}. The "
      "likely cause is {}.",
      method.method, join_some(parameters_where(method, &ParameterSummary::separated), 4), cause);
}

}  // namespace

double least_ess(const Convergence& convergence) {
  return convergence.target_ess > 0 ? convergence.target_ess : kEssOfFixedLength;
}

// R-hat² − 1 is about chains/ESS × χ²/df, with df = chains − 1. If every level has the ESS that is asked
// here, at most one run in a thousand has a level beyond the limit.
void find_slow_levels(const Effects& effects, std::uint32_t chains, Convergence& convergence) {
  constexpr double kFalseAlarms = 0.001;
  constexpr std::size_t kNamed = 3;
  if (chains < 2) return;
  const double limit =
      std::sqrt(1 + chains / std::min(kEssOfFixedLength, least_ess(convergence)) *
                        upper_mean_square(chains - 1, kFalseAlarms / static_cast<double>(effects.levels())));
  struct Level {
    double rhat;
    const FactorEffects* factor;
    const std::string* label;
  };
  std::vector<Level> slow;
  for (const FactorEffects& factor : effects.factors) {
    for (std::size_t i = 0; i < factor.rhats.size(); ++i) {
      if (factor.rhats[i] > limit) slow.push_back({factor.rhats[i], &factor, &factor.labels[i]});
    }
  }
  std::ranges::stable_sort(slow, std::greater(), &Level::rhat);
  convergence.slow_levels = slow.size();
  convergence.slowest_level_rhat = slow.empty() ? 0 : slow.front().rhat;
  // Beside one that is far worse, a level is more likely a victim than a cause.
  for (std::size_t i = 0; i < std::min(kNamed, slow.size()) && slow[i].rhat > slow.front().rhat / 2; ++i)
    convergence.slowest_levels.push_back(slow[i].factor->title() + " " + in_quotes(*slow[i].label));
}

MethodSummary diagnostics_of(const Posterior& result) {
  constexpr std::size_t kValuesAtOnce = 1U << 20U;
  const RunLength& length = result.length;
  MethodSummary method{.method = result.method, .length = length, .convergence = result.convergence};
  for (const std::string& name : result.layout.names()) method.parameters.emplace_back(name);
  const std::size_t size = std::size_t{length.chains} * length.draws;
  const std::size_t together = std::max(current_threads(), kValuesAtOnce / size);
  for (std::size_t first = 0; first < method.parameters.size(); first += together) {
    const std::size_t count = std::min(together, method.parameters.size() - first);
    const Vector values = result.draws->read(Draws::kKept, {Draws::kFirstParameter + first, count},
                                             {0, length.chains}, {0, length.draws});
    parallel_for(count, [&](std::size_t j) {
      const Vector series(values.begin() + j * size, values.begin() + (j + 1) * size);
      method.parameters[first + j].add(diagnose(series, length.chains, Distribution(series)));
    });
  }
  return method;
}

std::pair<double, double> worst_diagnostics(const MethodSummary& method) {
  double rhat = std::nan("");
  double ess = std::nan("");
  for (const ParameterSummary& parameter : method.parameters) {
    rhat = std::fmax(rhat, parameter[kRhat]);
    ess = std::fmin(ess, parameter[kEssBulk]);
  }
  return {rhat, ess};
}

Verdict verdict_on(const MethodSummary& method) {
  if (std::ranges::any_of(method.parameters, &ParameterSummary::separated)) return Verdict::kSeparated;
  if (std::ranges::any_of(method.parameters, &ParameterSummary::settling)) return Verdict::kSettling;
  return slow_parameters(method).empty() && method.convergence.slow_levels == 0 ? Verdict::kConverged
                                                                                : Verdict::kSlow;
}

void warn_of_convergence(Summary& summary) {
  for (const MethodSummary& method : summary.methods) {
    const Verdict verdict = verdict_on(method);
    if (verdict == Verdict::kSeparated) {
      summary.warnings.push_back(separated_warning(method));
    } else if (!slow_parameters(method).empty() || method.convergence.slow_levels > 0) {
      summary.warnings.push_back(slow_warning(method));
    }
    if (verdict == Verdict::kSettling) summary.warnings.push_back(settling_warning(method));
  }
}

}  // namespace crosshatch
