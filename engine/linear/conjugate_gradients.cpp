#include "engine/linear/conjugate_gradients.h"

#include <algorithm>

#include "engine/base/parallel.h"
#include "kernels/dense.h"

namespace crosshatch {

Lanes inner_product(const LevelValues& a, const LevelValues& b) {
  Lanes sum;
  for (std::size_t k = 0; k < a.size(); ++k) sum += kernels::dot(a[k], b[k]);
  return sum;
}

int solve_by_conjugate_gradients(const LevelOperator& multiply, const LevelOperator& precondition,
                                 double tolerance, LevelValues& right) {
  LevelValues residual = right;
  LevelValues& solution = right;
  for (LargeVector<Lanes>& values : solution) kernels::assign(nullptr, values);
  LevelValues direction = solution;
  LevelValues work = solution;
  precondition(residual, direction);
  Lanes size = inner_product(residual, direction);
  const Lanes goal = tolerance * size;
  const auto active = [&](std::size_t lane) { return size[lane] > goal[lane]; };
  int iteration = 0;
  for (; iteration < kMostIterations; ++iteration) {
    stop_if_abandoned();
    const Lanes any = by_lane([&](std::size_t lane) { return active(lane) ? 1 : 0; });
    if (*std::max_element(any.value.begin(), any.value.end()) == 0) break;
    multiply(direction, work);
    const Lanes curvature = inner_product(direction, work);
    const Lanes step =
        by_lane([&](std::size_t lane) { return active(lane) ? size[lane] / curvature[lane] : 0; });
    for (std::size_t k = 0; k < solution.size(); ++k) {
      for (std::size_t i = 0; i < solution[k].size(); ++i) {
        solution[k][i] += step * direction[k][i];
        residual[k][i] -= step * work[k][i];
      }
    }
    precondition(residual, work);
    const Lanes next_size = inner_product(residual, work);
    const Lanes memory =
        by_lane([&](std::size_t lane) { return active(lane) ? next_size[lane] / size[lane] : 0; });
    size = next_size;
    for (std::size_t k = 0; k < solution.size(); ++k) {
      for (std::size_t i = 0; i < solution[k].size(); ++i)
        direction[k][i] = work[k][i] + memory * direction[k][i];
    }
  }
  return iteration;
}

}  // namespace crosshatch
