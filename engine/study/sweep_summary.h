// Joins the summaries of a sweep's replications, one at a time, so that memory does not grow with their
// number.
#pragma once

#include <map>

#include "engine/posterior/summary.h"

namespace crosshatch {

using Truth = std::map<std::string, double>;  // by parameter name

class SweepAccumulator {
 public:
  explicit SweepAccumulator(Truth truth) : truth_(std::move(truth)) {}

  /// The summary must have kept its distributions. Returns false, and adds nothing, if its parameters are not
  /// those of the first.
  bool add(const Summary& replication);
  /// Figures are means over the replications; quantiles are those of the barycenter, or of the point
  /// estimates.
  [[nodiscard]] Summary finish(SweepCounts counts) const;

 private:
  struct Accumulated {
    std::array<double, kFigureCount> means{};
    std::array<double, kFigureCount> counts{};
    Vector distances;
    Vector estimates;
    Barycenter barycenter;
  };

  void add_parameter(ParameterSummary parameter, bool has_draws, bool can_be_zero, Accumulated& into) const;
  [[nodiscard]] ParameterSummary finish_parameter(const std::string& name, const Accumulated& from) const;

  Truth truth_;
  Summary first_;
  std::uint64_t count_ = 0;
  std::uint64_t observations_ = 0;
  std::vector<std::vector<Accumulated>> accumulated_;  // by method and parameter
  std::map<std::string, std::uint32_t> warnings_;
};

}  // namespace crosshatch
