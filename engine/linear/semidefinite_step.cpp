#include "engine/linear/semidefinite_step.h"

#include <algorithm>
#include <cmath>

#include "kernels/dense.h"

namespace crosshatch {
namespace {

struct Barrier {
  const std::vector<Matrix>& matrices;
  const std::vector<MatrixEntry>& entries;
  const Vector& slope;
  const Matrix& curvature;

  /// Σ log determinants after a step, or −∞ if that leaves the cone.
  [[nodiscard]] double log_determinant(const Vector& step) const {
    double sum = 0;
    for (const Matrix& matrix : moved(matrices, entries, step)) {
      const std::optional<Matrix> lower = cholesky(matrix);
      if (!lower) return -HUGE_VAL;
      for (std::size_t j = 0; j < matrix.rows(); ++j) sum += 2 * std::log((*lower)(j, j));
    }
    return sum;
  }

  /// One Newton step, with backtracking, on the objective plus `weight` times that sum. False if it has
  /// arrived.
  bool improve(double weight, Vector& step) const {
    std::vector<Matrix> inverses;
    for (const Matrix& matrix : moved(matrices, entries, step)) inverses.push_back(inverse(matrix));
    Vector own_slope = slope;
    kernels::add_scaled(-1, curvature * step, own_slope);
    Vector total_slope = own_slope;
    Matrix total = curvature;
    const auto copies = [](const MatrixEntry& entry) { return entry.row == entry.column ? 1 : 2; };
    for (std::size_t a = 0; a < entries.size(); ++a) {
      const auto [k, i, j] = entries[a];
      const Matrix& s = inverses[k];
      total_slope[a] += weight * copies(entries[a]) * s(i, j);
      for (std::size_t b = 0; b < entries.size(); ++b) {
        const auto [other, m, n] = entries[b];
        if (other == k)
          total(a, b) +=
              weight * copies(entries[a]) * copies(entries[b]) * (s(i, m) * s(j, n) + s(i, n) * s(j, m)) / 2;
      }
    }
    const Vector change = solve_symmetric(total, total_slope);
    if (!(kernels::dot(change, total_slope) > 0.1 * weight)) return false;
    const double before = log_determinant(step);
    const double rise = kernels::dot(own_slope, change);
    const double bend = kernels::dot(change, curvature * change) / 2;
    for (int halvings = 0; halvings < 40; ++halvings) {
      const double share = std::ldexp(1, -halvings);
      Vector trial = step;
      kernels::add_scaled(share, change, trial);
      if (!(share * (rise - share * bend) + weight * (log_determinant(trial) - before) >
            0.1 * share * kernels::dot(change, total_slope)))
        continue;
      step = std::move(trial);
      return true;
    }
    return false;
  }
};

}  // namespace

std::vector<Matrix> moved(std::vector<Matrix> matrices, const std::vector<MatrixEntry>& entries,
                          const Vector& step, double share) {
  for (std::size_t a = 0; a < entries.size(); ++a) {
    const auto [k, row, column] = entries[a];
    matrices[k](column, row) = matrices[k](row, column) += share * step[a];
  }
  return matrices;
}

Vector semidefinite_step(const std::vector<Matrix>& matrices, const std::vector<MatrixEntry>& entries,
                         const Vector& slope, const Matrix& curvature, Vector inside) {
  constexpr double kLastWeight = 1e-9;
  constexpr int kMostStepsInStage = 50;
  const Barrier barrier{matrices, entries, slope, curvature};
  const double gap = std::abs(kernels::dot(slope, inside)) + kernels::dot(inside, curvature * inside);
  for (int stage = static_cast<int>(std::log10(std::clamp(gap, 1.0, 1e12) / kLastWeight)); stage >= 0;
       --stage) {
    for (int step = 0;
         step < kMostStepsInStage && barrier.improve(kLastWeight * std::pow(10.0, stage), inside); ++step) {
    }
  }
  return inside;
}

}  // namespace crosshatch
