#include "engine/posterior/efficiency.h"

#include <algorithm>
#include <cmath>

#include "engine/base/parallel.h"
#include "engine/posterior/distribution.h"

namespace crosshatch {
namespace {

constexpr std::size_t kWindow = 500;
constexpr int kPoints = 30;

EfficiencyCurve place_points(const Posterior& result) {
  const Vector times = result.first_chain(Draws::kCpuTime);
  const auto last = static_cast<double>(times.size());
  EfficiencyCurve curve{.method = result.method, .distances = std::vector<Vector>(result.layout.size())};
  for (int point = 0; point < kPoints; ++point) {
    const double draws = std::clamp(std::round(3 * std::pow(last / 3, point / (kPoints - 1.0))), 1.0, last);
    if (!curve.draws.empty() && draws <= curve.draws.back()) continue;
    curve.draws.push_back(draws);
    curve.cpu_seconds.push_back(times[static_cast<std::size_t>(draws) - 1]);
  }
  return curve;
}

void blend(const Vector& values, double count, Vector& mean) {
  for (std::size_t i = 0; i < std::min(mean.size(), values.size()); ++i)
    mean[i] += (values[i] - mean[i]) / count;
}

}  // namespace

std::vector<EfficiencyCurve> efficiency_curves(const std::vector<Posterior>& results,
                                               const std::string& reference) {
  const auto target = std::find_if(results.begin(), results.end(),
                                   [&](const Posterior& result) { return result.method == reference; });
  if (target == results.end()) return {};
  std::vector<const Posterior*> samplers;
  std::vector<EfficiencyCurve> curves;
  for (const Posterior& result : results) {
    if (!result.has_draws()) continue;
    samplers.push_back(&result);
    curves.push_back(place_points(result));
  }
  parallel_for(target->layout.size(), [&](std::size_t j) {
    const Distribution posterior(target->series(j));
    for (std::size_t m = 0; m < curves.size(); ++m) {
      const Vector chain = samplers[m]->first_chain(Draws::kFirstParameter + j);
      for (const double draws : curves[m].draws) {
        const auto end = static_cast<std::size_t>(draws);
        const Vector window(chain.begin() + (end - std::min(end, kWindow)), chain.begin() + end);
        curves[m].distances[j].push_back(w2(Distribution(window), posterior));
      }
    }
  });
  return curves;
}

void add_to_mean(const std::vector<EfficiencyCurve>& curves, double count,
                 std::vector<EfficiencyCurve>& mean) {
  if (mean.empty()) mean = curves;
  for (std::size_t m = 0; m < curves.size(); ++m) {
    blend(curves[m].draws, count, mean[m].draws);  // runs with a target differ in length
    blend(curves[m].cpu_seconds, count, mean[m].cpu_seconds);
    for (std::size_t j = 0; j < curves[m].distances.size(); ++j)
      blend(curves[m].distances[j], count, mean[m].distances[j]);
  }
}

}  // namespace crosshatch
