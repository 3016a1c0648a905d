// Effects for methods that sample only θ: full-data Gibbs scans that follow eight chains' draws of it.
#pragma once

#include "engine/methods/exact/scan.h"

namespace crosshatch {

class ConditionalEffects {
 public:
  explicit ConditionalEffects(const Problem& problem);

  /// Sets one lane's θ to a draw on the user's scale.
  void condition_on(std::size_t lane, std::span<const double> draw);
  void scan(const Stream& stream, Team& team);
  [[nodiscard]] const LevelValues& effects() const { return scan_.state().effects; }

 private:
  const Store& store_;
  Matrix to_working_;
  Scan scan_;
};

}  // namespace crosshatch
