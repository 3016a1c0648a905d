#include "engine/store/separation.h"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <numeric>

#include "engine/design/separating_terms.h"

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
  /// Of every `step`-th row.
  Scores(const RowStore& rows, std::size_t categories, std::size_t step)
      : rows_(rows), categories_(categories), step_(step) {}

  [[nodiscard]] const float* row(std::size_t i) const { return rows_.covariates(0, i, 1).values; }

  [[nodiscard]] std::vector<Range> ranges(const Vector& direction) const {
    std::vector<Range> result(categories_);
    for (std::size_t i = 0; i < rows_.rows; i += step_) {
      const double score = std::inner_product(direction.begin(), direction.end(), row(i), 0.0);
      Range& range = result[static_cast<std::size_t>(rows_.factors.front().responses[i])];
      if (score < range.least) range = {score, range.most, i, range.at_most};
      if (score > range.most) range = {range.least, score, range.at_least, i};
    }
    std::erase_if(result, [](const Range& range) { return range.least > range.most; });
    return result;
  }

 private:
  const RowStore& rows_;
  std::size_t categories_;
  std::size_t step_;
};

/// Gilbert's algorithm: walks towards the shortest vector in the hull of the differences between observations
/// of adjacent categories. It separates them if any direction does.
bool separates_jointly(const Scores& scores, std::size_t coefficients, int passes) {
  Vector direction(coefficients);
  for (int pass = 0; pass < passes; ++pass) {
    const std::vector<Range> ranges = scores.ranges(direction);
    if (ranges.size() < 2) return true;
    const auto margin = [&](std::size_t k) { return ranges[k].least - ranges[k - 1].most; };
    std::size_t worst = 1;
    for (std::size_t k = 2; k < ranges.size(); ++k) worst = margin(k) < margin(worst) ? k : worst;
    if (margin(worst) > 1e-9) return true;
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

Names jointly_separating(const Dataset& data) {
  const Store& store = data.store;
  const std::size_t categories = data.model.response_categories.size();
  Names all = data.layout[kCoefficients].labels;
  std::erase(all, "(Intercept)");
  if (all.size() < 2 || categories == 0) return {};
  const auto separates = [&](std::size_t step, double work) {
    const double passes =
        work * static_cast<double>(step) / (store.observations() * static_cast<double>(all.size()));
    return separates_jointly(Scores(*data.rows, categories, step), store.coefficients,
                             static_cast<int>(std::clamp(passes, 10.0, 2000.0)));
  };
  // What separates all rows separates a sample of them, and with a wider margin.
  constexpr std::size_t kSample = 500;
  return (store.rows < 4 * kSample || separates(store.rows / kSample, 1e6)) && separates(1, 2e7) ? all
                                                                                                 : Names();
}

}  // namespace

void warn_of_separation(const Design& design, const DesignMatrix& matrix, Dataset& data) {
  Names names = separating_columns(design, matrix);
  if (names.empty()) names = jointly_separating(data);
  if (names.empty()) return;
  data.summary.warnings.push_back(
      fmt::format("Separation: {} can predict some responses perfectly. The data give no upper limit on the "
                  "size of the effect, so it reflects the prior.",
                  join_some(names)));
}

}  // namespace crosshatch
