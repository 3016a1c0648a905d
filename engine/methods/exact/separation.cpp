#include "engine/methods/exact/separation.h"

#include <algorithm>
#include <cmath>
#include <numeric>

namespace crosshatch {
namespace {

/// The range of a score within each category, and the observations at its ends.
struct Range {
  double least = HUGE_VAL;
  double most = -HUGE_VAL;
  std::size_t at_least = 0;
  std::size_t at_most = 0;
};

class Scores {
 public:
  Scores(const Store& store, const LatentObservations& observations)
      : store_(store), observations_(observations) {}

  [[nodiscard]] const double* row(std::size_t i) const {
    return observations_.covariates.data() + i * store_.stride;
  }

  [[nodiscard]] std::vector<Range> ranges(const Vector& direction) const {
    std::vector<Range> result(observations_.category_counts.size());
    for (std::size_t i = 0; i < observations_.categories.size(); ++i) {
      const double score = std::inner_product(direction.begin(), direction.end(), row(i), 0.0);
      Range& range = result[observations_.categories[i]];
      if (score < range.least) range = {score, range.most, i, range.at_most};
      if (score > range.most) range = {range.least, score, range.at_least, i};
    }
    return result;
  }

 private:
  const Store& store_;
  const LatentObservations& observations_;
};

/// Gilbert's algorithm: walks towards the shortest vector in the hull of the differences between observations
/// of adjacent categories. It separates them if any direction does.
bool separates_jointly(const Scores& scores, std::size_t coefficients, int passes) {
  Vector direction(coefficients);
  for (int pass = 0; pass < passes; ++pass) {
    const std::vector<Range> ranges = scores.ranges(direction);
    const auto margin = [&](std::size_t k) { return ranges[k].least - ranges[k - 1].most; };
    std::size_t worst = 1;
    for (std::size_t k = 2; k < ranges.size(); ++k) worst = margin(k) < margin(worst) ? k : worst;
    if (margin(worst) > 1e-12) return true;
    Vector towards(coefficients);
    for (std::size_t j = 0; j < coefficients; ++j) {
      towards[j] =
          scores.row(ranges[worst].at_least)[j] - scores.row(ranges[worst - 1].at_most)[j] - direction[j];
    }
    const double length = std::inner_product(towards.begin(), towards.end(), towards.begin(), 1e-300);
    const double step =
        pass == 0 ? 1 : -std::inner_product(towards.begin(), towards.end(), direction.begin(), 0.0) / length;
    for (std::size_t j = 0; j < coefficients; ++j) direction[j] += std::clamp(step, 0.0, 1.0) * towards[j];
  }
  return false;
}

}  // namespace

Names separating_coefficients(const Dataset& data, const LatentObservations& observations) {
  const Store& store = data.store;
  if (!observations.separating_columns.empty()) return observations.separating_columns;
  Names all = data.layout[kCoefficients].labels;
  std::erase(all, "(Intercept)");
  if (all.size() < 2) return {};
  const double passes =
      std::clamp(2e7 / (store.observations() * static_cast<double>(all.size())), 10.0, 2000.0);
  return separates_jointly(Scores(store, observations), store.coefficients, static_cast<int>(passes))
             ? all
             : Names();
}

}  // namespace crosshatch
