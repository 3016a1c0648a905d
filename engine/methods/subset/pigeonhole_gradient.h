// The gradient of Zhang and Li's Algorithm 2: complete-data gradients, averaged over a short Gibbs chain of
// the subset's effects. They need only each effect's mean and mean square, and the mean of Σ α_i β_j.
#pragma once

#include "engine/methods/subset/gradient.h"
#include "engine/methods/subset/stretched_chain.h"

namespace crosshatch {

class PigeonholeGradient final : public SubsetGradient {
 public:
  /// With `as_reference`, a chain that has a run-up runs in sequence after all, on the same random numbers.
  PigeonholeGradient(const Dataset& data, BatchSize size, InnerChain inner, bool as_reference = false);

 private:
  void draw_normals(const Stream& stream);
  void prepare(const Stream& stream) override;
  void evaluate(const Vector& theta, Vector& gradient) override;

  InnerChain inner_;
  std::optional<StretchedChain> stretched_;
  SubsetSides sides_;
  LargeVector<float> normals_;
};

/// A short run-up with which stretches are quicker, and on trial subsets at θ differ from the chain in
/// sequence by too little to move the draws by 0.03 SDs. 0 if there is none.
std::uint32_t choose_run_up(const Dataset& data, BatchSize size, InnerChain inner, const Vector& theta);

}  // namespace crosshatch
