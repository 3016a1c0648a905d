// The inner chain, cut into eight stretches that run in the eight lanes of a vector.
//
// Given its normals, a Gibbs chain forgets where it started. So each stretch can start from zero a few scans
// before its own first one, on those scans' normals. A run-up of seven stretches gives the very chain that
// runs in sequence. Where it forgets quickly, a few scans come as close as matters, for a fraction of the
// work.
#pragma once

#include "engine/methods/subset/inner_chain.h"
#include "kernels/subset_stretches.h"

namespace crosshatch {

class StretchedChain {
 public:
  /// The scans in a stretch.
  static std::size_t stretch(const InnerChain& chain) { return round_up(chain.length(), kLanes) / kLanes; }
  /// From the order of scan in a stretch, slot and stretch, which this takes, to that of `run_in_sequence`.
  static void put_in_sequence(const InnerChain& chain, std::size_t slots, std::span<float> normals);

  /// The sides must be linked with a spacing of eight.
  InnerSums run(const InnerChain& chain, std::span<const float> normals, SubsetSides& sides);

 private:
  struct Side {
    void start(const SubsetLevels& levels);
    void hand_on();
    [[nodiscard]] double total(std::size_t lane) const;
    kernels::StretchSide view(SubsetLevels& levels);

    std::vector<kernels::LevelRule> rules;
    std::vector<kernels::FloatLanes> effects;
    std::vector<kernels::FloatLanes> sums;
  };

  void share_mean(const SubsetSides& sides, std::size_t lane, double normal);

  std::array<Side, 2> sides_;
};

}  // namespace crosshatch
