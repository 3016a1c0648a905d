#include "engine/posterior/response_bins.h"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "engine/family/family.h"
#include "engine/posterior/distribution.h"

namespace crosshatch {
namespace {

constexpr double kBins = 24;

ResponseBins count_bins(double least, double most) {
  const double growth = std::pow((most + 4) / (least + 4), 1 / kBins);
  ResponseBins bins;
  double first = least < kBins ? 0 : least;
  if (first > 0) bins = {{first}, {fmt::format("< {:.0f}", first)}};
  while (first <= most) {
    const double next = std::max(first + 1, std::round((first + 4) * growth - 4));
    bins.edges.push_back(next);
    bins.labels.push_back(next == first + 1 ? fmt::format("{:.0f}", first)
                                            : fmt::format("{:.0f}–{:.0f}", first, next - 1));
    first = next;
  }
  bins.labels.push_back(fmt::format("≥ {:.0f}", first));
  return bins;
}

/// Centred on round numbers, and at least as wide as the gaps of a response that has few values, such as
/// stars.
ResponseBins equal_bins(const Vector& sorted, double least, double most, bool bounded) {
  double gap = HUGE_VAL;
  for (std::size_t i = 1; i < sorted.size(); ++i) {
    if (sorted[i] > sorted[i - 1]) gap = std::min(gap, sorted[i] - sorted[i - 1]);
  }
  const double wanted = std::max(std::isinf(gap) ? 1 : 0.99 * gap, (most - least) / kBins);
  double width = std::pow(10, std::floor(std::log10(wanted)));
  for (const double multiple : {2.0, 2.5, 2.0}) width *= width < wanted ? multiple : 1;
  const double margin = bounded ? 0 : 2;
  const double first = std::round(least / width) - margin;
  ResponseBins bins;
  for (int k = 0; k <= std::round(most / width) + margin - first; ++k) {
    if (k > 0) bins.edges.push_back((first + k - 0.5) * width);
    bins.labels.push_back(fmt::format("{:.12g}", (first + k) * width + 0.0));
  }
  return bins;
}

}  // namespace

std::size_t ResponseBins::bin_of(double value) const {
  return std::ranges::upper_bound(edges, value) - edges.begin();
}

ResponseBins bins_for(const Model& model, Vector observed) {
  if (!model.response_categories.empty()) {
    ResponseBins bins{.labels = model.response_categories};
    while (bins.edges.size() + 1 < bins.labels.size())
      bins.edges.push_back(static_cast<double>(bins.edges.size()) + 0.5);
    return bins;
  }
  const Distribution distribution(std::move(observed));
  const double least = distribution.value_at(0.002);
  const double most = distribution.value_at(0.998);
  const Family::Traits& family = model.family->traits;
  return family.has_counts() ? count_bins(std::round(least), most)
                             : equal_bins(distribution.values(), least, most, family.has_trials);
}

}  // namespace crosshatch
