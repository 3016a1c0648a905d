// Stochastic gradients of the log likelihood in θ = (b, log σα², log σβ², log σe²), on the working scale.
#pragma once

#include <span>

#include "engine/methods/subset/selector.h"

namespace crosshatch {

class SubsetGradient {
 public:
  SubsetGradient(const Dataset& data, BatchSize size);
  virtual ~SubsetGradient() = default;

  /// The score of one subset, with the random numbers that go with it: a smooth, deterministic function of θ.
  class Score {
   public:
    /// Scaled by N/n for b and σe², by R/r for σα² and by C/c for σβ².
    void evaluate(const Vector& theta, Vector& gradient) const { source_.evaluate(theta, gradient); }
    [[nodiscard]] const Subset& subset() const { return source_.subset(); }

   private:
    friend class SubsetGradient;
    explicit Score(SubsetGradient& source) : source_(source) {}

    SubsetGradient& source_;
  };

  /// Draws a subset, in place of the last one.
  [[nodiscard]] Score resample(const Stream& stream);

  [[nodiscard]] BatchSize size() const { return size_; }

 protected:
  /// Whatever must follow the choice of a subset.
  virtual void prepare(const Stream& /*stream*/) {}
  virtual void evaluate(const Vector& theta, Vector& gradient) = 0;

  [[nodiscard]] const Subset& subset() const { return *subset_; }
  /// Sets `residuals` to y − x'b.
  void find_residuals(const Vector& theta);
  /// Completes a gradient that holds the subset's score in the variances: adds X' × `residuals` × `weight`
  /// for b, and scales it.
  void finish(double weight, Vector& gradient);

  const Store& store;
  Vector residuals;

 private:
  BatchSize size_;
  SubsetSelector selector_;
  const Subset* subset_ = nullptr;
  Vector padded_;
};

}  // namespace crosshatch
