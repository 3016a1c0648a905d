// One-dimensional distributions as step quantile functions, with their W2 distances and barycenters.
#pragma once

#include "engine/base/matrix.h"

namespace crosshatch {

class Distribution {
 public:
  Distribution() = default;
  /// The empirical distribution of a sample, in any order.
  explicit Distribution(Vector sample);

  [[nodiscard]] bool empty() const { return values_.empty(); }
  [[nodiscard]] const Vector& values() const { return values_; }
  [[nodiscard]] double mean() const;
  /// With the usual n − 1; NaN for a single value.
  [[nodiscard]] double sd() const;
  /// Interpolated; for a sample, R's type 7.
  [[nodiscard]] double quantile(double probability) const;
  /// The step function itself.
  [[nodiscard]] double value_at(double probability) const;

  /// The L2 distance between the quantile functions, integrated exactly over their merged steps.
  friend double w2(const Distribution& a, const Distribution& b);

 private:
  friend class Barycenter;
  template <class Visit>
  static void merge_steps(const Distribution& a, const Distribution& b, const Visit& visit);

  Vector values_;  // ascending
  Vector ends_;    // the cumulative probability at which each value's step ends
};

/// The W2 barycenter, whose quantile function is the mean of its inputs'. It takes them one at a time.
class Barycenter {
 public:
  void add(const Distribution& input);
  [[nodiscard]] const Distribution& distribution() const { return mean_; }

 private:
  Distribution mean_;
  double count_ = 0;
};

}  // namespace crosshatch
