// Draws of the parameters together with all the effects, arranged for passes over rows.
#pragma once

#include "engine/posterior/posterior.h"

namespace crosshatch {

class JointDraws {
 public:
  /// A sample counts the stored draws of the effects, chain after chain.
  JointDraws(const Posterior& posterior, const Effects& effects, const std::vector<std::size_t>& samples);

  [[nodiscard]] std::size_t size() const { return parameters_.columns(); }
  /// Of all the posterior's draws, not only of these.
  [[nodiscard]] const Vector& means() const { return means_; }
  [[nodiscard]] std::span<const double> parameter(std::size_t index) const { return parameters_.row(index); }
  /// A row for each draw.
  [[nodiscard]] Matrix parameters(const ParameterBlock& block) const;
  /// Levels are counted through all effects.
  [[nodiscard]] std::span<const float> effect(std::size_t level) const {
    return {&effects_[level * size()], size()};
  }

 private:
  Vector means_;
  Matrix parameters_;
  std::vector<float> effects_;
};

/// `count` of 0 … available − 1, evenly spread, or all of them if that is fewer.
std::vector<std::size_t> spread_evenly(std::size_t count, std::size_t available);

}  // namespace crosshatch
