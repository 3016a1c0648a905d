// The gradient of Zhang and Li's Algorithm 2: complete-data gradients, averaged over a short Gibbs chain of
// the subset's effects. They need only each effect's mean and mean square, and the mean of Σ α_i β_j.
#pragma once

#include "engine/methods/subset/gradient.h"
#include "kernels/subset_scans.h"

namespace crosshatch {

struct InnerChain {
  std::uint32_t warmup = 10;
  std::uint32_t scans = 50;
};

class PigeonholeGradient final : public SubsetGradient {
 public:
  PigeonholeGradient(const Dataset& data, BatchSize size, InnerChain inner);

 private:
  /// Levels take their slots in order of count, so that a pack's lists are alike in length.
  struct Side {
    explicit Side(std::size_t size);
    void assign_slots(const std::vector<std::uint32_t>& observed_levels);
    void link(const Side& other, bool use_dense);
    void start(const Vector& subset_residuals, double variance, double residual_variance);
    kernels::SubsetSide view();

    std::size_t levels;
    std::size_t padded;
    std::vector<std::uint32_t> slots;  // by observation
    std::vector<std::uint32_t> counts, lengths, neighbours, scratch, slot_of_level;
    std::vector<Lanes> dense;
    std::size_t dense_width = 0;
    LargeVector<double> totals, weights, spreads, effects, neighbour_sums, sums, squares;
  };

  void prepare(const Stream& stream) override;
  void evaluate(const Vector& theta, Vector& gradient) override;
  void share_mean(double row_variance, double column_variance);

  InnerChain inner_;
  std::array<Side, 2> sides_;
  LargeVector<float> normals_;
};

}  // namespace crosshatch
