#include "engine/study/sweep_summary.h"

#include <fmt/format.h>

#include <cmath>

#include "engine/base/normal.h"
#include "engine/posterior/convergence.h"

namespace crosshatch {

void SweepAccumulator::add_parameter(ParameterSummary parameter, bool has_draws, bool can_be_zero,
                                     Accumulated& into) const {
  if (!has_draws) {
    parameter[kLower] = parameter[kEstimate] - kNormal975 * parameter[kStandardError];
    parameter[kUpper] = parameter[kEstimate] + kNormal975 * parameter[kStandardError];
    into.estimates.push_back(parameter[kEstimate]);
  } else {
    into.barycenter.add(parameter.distribution);
  }
  if (const auto truth = truth_.find(parameter.name); truth != truth_.end()) {
    parameter[kTruth] = truth->second;
    parameter[kBias] = parameter[has_draws ? kMean : kEstimate] - truth->second;
    parameter[kRmse] = parameter[kBias] * parameter[kBias];
    if (!std::isnan(parameter[kLower]))
      parameter[kCoverage] = parameter[kLower] <= truth->second && truth->second <= parameter[kUpper] ? 1 : 0;
  }
  if (can_be_zero && !std::isnan(parameter[kLower]))
    parameter[kPower] = parameter[kLower] > 0 || parameter[kUpper] < 0 ? 1 : 0;
  if (!std::isnan(parameter[kW2])) into.distances.push_back(parameter[kW2]);
  for (std::size_t f = 0; f < kFigureCount; ++f) {
    if (!std::isnan(parameter.figures[f]))
      into.means[f] += (parameter.figures[f] - into.means[f]) / ++into.counts[f];
  }
}

bool SweepAccumulator::add(const Summary& replication) {
  if (count_ == 0) {
    first_ = replication;
    accumulated_.assign(first_.methods.size(), std::vector<Accumulated>(first_.layout.size()));
  } else if (replication.layout != first_.layout) {
    return false;
  }
  ++count_;
  observations_ += replication.data.observations;
  for (const std::string& warning : replication.warnings) ++warnings_[warning];
  for (std::size_t m = 0; m < first_.methods.size(); ++m) {
    const MethodSummary& method = replication.methods[m];
    MethodSummary& total = first_.methods[m];
    total.seconds += (method.seconds - total.seconds) / static_cast<double>(count_);
    total.cpu_seconds += (method.cpu_seconds - total.cpu_seconds) / static_cast<double>(count_);
    total.unconverged_runs += verdict_on(method) == Verdict::kConverged ? 0 : 1;
    if (method.length.iterations() > total.length.iterations()) total.length = method.length;
    for (std::size_t j = 0; j < method.parameters.size(); ++j)
      add_parameter(method.parameters[j], method.has_draws, !first_.layout.block_of(j).kind.positive,
                    accumulated_[m][j]);
  }
  return true;
}

ParameterSummary SweepAccumulator::finish_parameter(const std::string& name, const Accumulated& from) const {
  ParameterSummary parameter(name);
  for (std::size_t f = 0; f < kFigureCount; ++f) {
    if (from.counts[f] > 0) parameter.figures[f] = from.means[f];
  }
  parameter[kRmse] = std::sqrt(parameter[kRmse]);
  // A running mean of ones and zeros is a few units in the last place away from the plain fraction.
  for (const Figure share : {kCoverage, kPower})
    parameter[share] = std::round(parameter[share] * from.counts[share]) / from.counts[share];
  if (!from.distances.empty())
    parameter[kW2Se] = Distribution(from.distances).sd() / std::sqrt(static_cast<double>(count_));
  parameter.distribution =
      from.estimates.empty() ? from.barycenter.distribution() : Distribution(from.estimates);
  parameter.set_quantiles(parameter.distribution);
  return parameter;
}

Summary SweepAccumulator::finish(SweepCounts counts) const {
  Summary summary = first_;
  summary.sweep = counts;
  summary.warnings.clear();
  if (count_ == 0) return summary;
  summary.data.observations = (observations_ + count_ / 2) / count_;
  for (const auto& [warning, count] : warnings_) {
    summary.warnings.push_back(
        count == count_ ? warning : fmt::format("In {} of {} replications: {}", count, count_, warning));
  }
  for (std::size_t m = 0; m < summary.methods.size(); ++m) {
    MethodSummary& method = summary.methods[m];
    for (std::size_t j = 0; j < method.parameters.size(); ++j)
      method.parameters[j] = finish_parameter(method.parameters[j].name, accumulated_[m][j]);
    if (method.unconverged_runs == 0) continue;
    summary.warnings.push_back(fmt::format(
        "{} has not converged in {} of {} replications (R-hat above {} or bulk ESS below {} for some "
        "parameter, or too short a warm-up). {}.",
        method.method, method.unconverged_runs, count_, kLargestRhat, least_ess(method.convergence),
        method.convergence.target_ess > 0 ? "Raise ⟦max_draws⟧" : "Use more ⟦draws⟧ or ⟦target_ess⟧"));
  }
  const MethodSummary* reference = summary.find(summary.reference);
  for (MethodSummary& method : summary.methods) {
    for (std::size_t j = 0; reference != nullptr && method.has_draws && j < method.parameters.size(); ++j) {
      method.parameters[j][kW2Across] =
          w2(method.parameters[j].distribution, reference->parameters[j].distribution);
    }
  }
  warn_of_distance(summary);
  return summary;
}

}  // namespace crosshatch
