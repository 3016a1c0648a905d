// The settings that psgld and psgld-cv share.
#pragma once

#include "engine/samplers/subset/langevin.h"
#include "engine/samplers/subset/pigeonhole_gradient.h"

namespace crosshatch {

struct Pigeonholes {
  Pigeonholes(const Problem& problem, std::uint32_t default_sweeps);

  [[nodiscard]] std::unique_ptr<SubsetGradient> operator()() const {
    return std::make_unique<PigeonholeGradient>(store, size, inner);
  }
  /// Records these settings in `sampler`, with the time and memory that `gradients` of them take.
  void describe(Sampler& sampler, double gradients) const;

  const Store& store;
  BatchSize size;
  InnerChain inner;
};

}  // namespace crosshatch
