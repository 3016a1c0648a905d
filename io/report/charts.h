// The report's figures. Those made from a summary need it to have kept its distributions.
#pragma once

#include "engine/posterior/efficiency.h"
#include "engine/posterior/summary.h"
#include "io/report/svg.h"

namespace crosshatch::io {

Chart trace_chart(const Posterior& fitted);
Chart density_chart(const Summary& summary);
/// For a sweep these are the barycenters, with the truth marked.
Chart box_chart(const Summary& summary);
Chart efficiency_chart(const std::vector<EfficiencyCurve>& curves, const ParameterLayout& layout,
                       const std::string& reference);
Chart check_chart(const Posterior& fitted);
Chart effects_chart(const std::vector<FactorEffects>& effects, const std::string& method);

}  // namespace crosshatch::io
