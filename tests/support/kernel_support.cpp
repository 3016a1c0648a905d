#include "tests/support/kernel_support.h"

#include <cmath>
#include <numeric>

#include "kernels/instruction_set.h"

namespace crosshatch::testing {

void on_every_instruction_set(const std::function<void()>& check) {
  const std::vector<std::string> names = kernels::available_instruction_sets();
  for (const std::string& name : names) {
    SCOPED_TRACE(name);
    ASSERT_TRUE(kernels::select_instruction_set(name));
    check();
  }
  kernels::select_instruction_set(names.front());
}

double uniformity_score(const std::vector<int>& counts) {
  const auto freedom = static_cast<double>(counts.size() - 1);
  const double expected = std::accumulate(counts.begin(), counts.end(), 0.0) / (freedom + 1);
  double statistic = 0;
  for (const int count : counts) statistic += std::pow(count - expected, 2) / expected;
  return (std::cbrt(statistic / freedom) - 1 + 2 / (9 * freedom)) / std::sqrt(2 / (9 * freedom));
}

}  // namespace crosshatch::testing
