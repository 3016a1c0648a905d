// One thread's work on a few whole levels of a factor, whose rows stay in cache between the kernels.
#pragma once

#include "engine/linear/lane_algebra.h"
#include "engine/store/row_store.h"
#include "kernels/densities.h"
#include "kernels/level_steps.h"

namespace crosshatch {

/// Memory for `PackedLanes`.
class PackedBuffer {
 public:
  explicit PackedBuffer(bool doubles) : doubles_(doubles) {}

  /// Makes room for so many items. It keeps none that it had.
  kernels::PackedLanes reserve(std::size_t items);
  void assign(std::span<const Lanes> values) { kernels::pack(values, reserve(values.size())); }
  void assign_zeros(std::size_t items);
  /// From that item on.
  [[nodiscard]] kernels::PackedLanes from(std::size_t item) const {
    return kernels::PackedLanes{memory_.data(), doubles_} + item;
  }

 private:
  bool doubles_;
  mutable LargeVector<Lanes> memory_;
};

/// What the predictors are made of.
struct PackedState {
  PackedState(std::size_t factors, bool doubles)
      : coefficients(doubles), constants(doubles), effects(factors, PackedBuffer(doubles)) {}

  bool has_coefficients = true;
  PackedBuffer coefficients;  // and then 1, for any offset
  PackedBuffer constants;
  std::vector<PackedBuffer> effects;
};

/// Some rows' share of the slopes that are not their own level's.
struct PackedSums {
  PackedSums(std::size_t factors, bool doubles)
      : coefficients(doubles), own(doubles), predictor(doubles), effects(factors, PackedBuffer(doubles)) {}

  Lanes value;
  PackedBuffer coefficients;
  PackedBuffer own;
  PackedBuffer predictor;
  std::vector<PackedBuffer> effects;
};

class RowBatch {
 public:
  RowBatch(const RowStore& rows, const PackedState& state, bool doubles);

  /// Takes up these levels, and finds their rows' predictors without the levels' own effects. Each row's
  /// slopes are kept for `spread` only if `spreads`.
  void select(std::size_t factor, std::size_t first_level, std::size_t end_level, bool spreads);

  /// At the current effects. `curvatures`, unless it is null, receives each row's mean over the lanes.
  void evaluate(float* curvatures = nullptr);
  /// Takes each row's slope to be its predictor times its weight. It finds only the levels' slopes.
  void weigh(const float* weights);
  /// After `evaluate`, moves the levels' effects, and brings their packed copy, their Σℓ and all slopes up to
  /// date.
  void step(const LaneVector& precision, const Stream& stream, std::span<Lanes> effects);

  [[nodiscard]] kernels::LevelSums sums() { return current_.sums(); }
  /// Adds the rows' slopes to the coefficients', to the other factors' and, if `with_likelihood`, to the
  /// likelihood's own.
  void spread(bool with_likelihood, PackedSums& sums);

 private:
  /// The rows and the levels at one value of the effects.
  struct Side {
    explicit Side(bool doubles) : slopes(doubles), own_slopes(doubles) {}
    kernels::LevelSums sums() { return {log_likelihoods.data(), level_slopes.data(), curvatures.data()}; }

    PackedBuffer slopes;
    PackedBuffer own_slopes;
    LaneVector log_likelihoods;
    LaneVector level_slopes;
    LaneVector curvatures;
  };

  template <class Body>
  void for_pieces(const Body& body) const;
  void clear(Side& side) const;
  void evaluate(kernels::PackedLanes effects, Side& side, float* curvatures);

  const RowStore& store_;
  const Likelihood::Outline& likelihood_;
  const PackedState& state_;

  std::size_t factor_ = 0;
  std::size_t first_level_ = 0;
  std::size_t columns_ = 1;
  std::span<const std::uint64_t> starts_;
  bool spreads_ = false;

  PackedBuffer base_;
  PackedBuffer predictors_;      // of a piece, if the levels have slopes
  PackedBuffer row_curvatures_;  // of a piece
  Side current_;
  Side proposed_;
  LaneVector proposals_;
  LaneVector handover_;
  LaneVector verdicts_;
  PackedBuffer packed_;  // proposals, and then verdicts
  Vector uniforms_;
  std::vector<std::uint32_t> classes_;
};

}  // namespace crosshatch
