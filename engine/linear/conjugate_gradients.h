// Conjugate gradients on level values, with another right-hand side in each lane.
#pragma once

#include <atomic>
#include <functional>

#include "engine/store/store.h"

namespace crosshatch {

Lanes inner_product(const LevelValues& a, const LevelValues& b);

inline constexpr int kMostIterations = 5000;

/// Writes its product with the first argument into the second.
using LevelOperator = std::function<void(const LevelValues&, LevelValues&)>;

/// Replaces r by A⁻¹r. Stops when r'A⁻¹r has a relative error of about `tolerance` in every lane, and returns
/// the number of iterations.
int solve_by_conjugate_gradients(const LevelOperator& multiply, const LevelOperator& precondition,
                                 double tolerance, LevelValues& right);

/// The most iterations of any solution so far. Threads may share it.
class IterationRecord {
 public:
  void note(int iterations) const {
    for (int most = most_; most < iterations && !most_.compare_exchange_weak(most, iterations);) {
    }
  }
  [[nodiscard]] int most() const { return most_; }
  [[nodiscard]] bool all_converged() const { return most_ < kMostIterations; }

 private:
  mutable std::atomic<int> most_ = 0;
};

}  // namespace crosshatch
