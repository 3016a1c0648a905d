// The settings that psgld and psgld-cv share.
#pragma once

#include "engine/methods/subset/langevin.h"
#include "engine/methods/subset/pigeonhole_gradient.h"

namespace crosshatch {

struct Pigeonholes {
  /// The inner chain is chosen to be accurate at `theta`.
  Pigeonholes(const Problem& problem, const Vector& theta, std::uint32_t default_scans);

  [[nodiscard]] std::unique_ptr<SubsetGradient> operator()() const {
    return std::make_unique<PigeonholeGradient>(data, size, inner);
  }
  /// Records these settings in `sampler`, with the time and memory that `gradients` of them take.
  void describe(Sampler& sampler, double gradients) const;

  const Dataset& data;
  BatchSize size;
  InnerChain inner;
};

}  // namespace crosshatch
