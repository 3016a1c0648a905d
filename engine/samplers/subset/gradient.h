// Stochastic gradients of the log likelihood in θ = (b, log σα², log σβ², log σe²), on the working scale.
#pragma once

#include <span>

#include "engine/samplers/subset/selector.h"

namespace crosshatch {

class SubsetGradient {
 public:
  SubsetGradient(const Store& data, BatchSize size);
  virtual ~SubsetGradient() = default;

  /// Draws a subset, and any random numbers that go with it. Until the next call, `evaluate` is a smooth,
  /// deterministic function of θ.
  virtual void resample(const Stream& stream);
  /// The subset's score, scaled by N/n for b and σe², by R/r for σα² and by C/c for σβ².
  virtual void evaluate(const Vector& theta, Vector& gradient) = 0;

  [[nodiscard]] const Subset& subset() const { return *subset_; }
  [[nodiscard]] BatchSize size() const { return size_; }

 protected:
  /// Sets `residuals` to y − x'b.
  void find_residuals(const Vector& theta);
  /// Completes a gradient that holds the subset's score in the variances: adds X' × `residuals` × `factor`
  /// for b, and scales it.
  void finish(double factor, Vector& gradient);

  const Store& store;
  Vector residuals;

 private:
  BatchSize size_;
  SubsetSelector selector_;
  const Subset* subset_ = nullptr;
  Vector padded_;
};

}  // namespace crosshatch
