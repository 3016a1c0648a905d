// The passes over all rows of a model that is not Gaussian.
//
// A factor's levels are cut into batches, and those into parts, which threads share. The cuts depend on the
// data alone. Slopes come from a pass in the order of the factor with the most levels, in which each part has
// sums of its own for the others.
#pragma once

#include <deque>

#include "engine/base/parallel.h"
#include "engine/methods/glmm/row_batch.h"
#include "engine/methods/glmm/state.h"
#include "engine/store/dataset.h"

namespace crosshatch {

/// The curvature of the log likelihood in the effects, as means over the lanes.
struct Curvatures {
  std::vector<Vector> of_levels;  // H, by factor
  std::vector<Vector> pulls;      // G + Hα
  LargeVector<float> of_rows;     // h
};

class RowPasses {
 public:
  /// The data must outlive it.
  explicit RowPasses(const Dataset& data);

  /// Moves every level's effects, factor after factor, and leaves the sums at the new state. It uses a stage
  /// of the stream for each factor.
  void update_levels(GlmmState& state, const Stream& stream, LikelihoodSums& sums, Team& team);
  void evaluate(const GlmmState& state, LikelihoodSums& sums, Team& team);
  [[nodiscard]] Curvatures curvatures(const GlmmState& state, Team& team);
  /// Writes Z'Wη as the effects' slopes, where η = Xb + Zα and W has the rows' curvatures. Unless b is empty,
  /// X'Wη are the coefficients' slopes.
  void weigh(const Curvatures& curvatures, const LaneVector& coefficients, const LevelValues& effects,
             LikelihoodSums& sums, Team& team);

  /// The time of one evaluation of every row, and the memory of all that a task holds, roughly.
  static double nanoseconds(const RowStore& rows);
  static double bytes(const Dataset& data);

 private:
  struct Cuts {
    std::vector<std::size_t> batches;  // their first levels, and the end
    std::vector<std::size_t> parts;    // their first batches, and the end
  };
  struct Levels {
    std::size_t first;
    std::size_t count;
  };

  [[nodiscard]] Cuts cut(std::size_t factor) const;
  void pack(const GlmmState& state);
  void pack_predictor(const LaneVector& coefficients, double offset, const LevelValues& effects);
  template <class Body>
  void for_batches(std::size_t factor, bool spreads, Team& team, const Body& body);
  template <class Body>
  void sum_slopes(bool with_likelihood, LikelihoodSums& sums, Team& team, const Body& body);

  const RowStore& rows_;
  std::size_t last_;
  bool doubles_;
  std::vector<Cuts> cuts_;
  PackedState packed_;
  std::deque<RowBatch> batches_;  // one for each part that a thread may begin with
  std::vector<PackedSums> part_sums_;
};

}  // namespace crosshatch
