// The report's figures. Those made from a summary need it to have kept its distributions.
#pragma once

#include "engine/analysis/efficiency.h"
#include "engine/analysis/summary.h"
#include "io/report/svg.h"

namespace crosshatch::io {

Chart trace_chart(const Fitted& fitted);
Chart density_chart(const Summary& summary);
/// For a sweep these are the barycenters, with the truth marked.
Chart box_chart(const Summary& summary);
Chart efficiency_chart(const std::vector<EfficiencyCurve>& curves, const Parameters& parameters,
                       const std::string& reference);
Chart effects_chart(const std::vector<FactorEffects>& effects, const std::string& method);

}  // namespace crosshatch::io
