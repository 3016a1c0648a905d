// The normal model that matches a posterior where its chains now are: the rows' curvatures W, and the
// precision P of the chains' mean covariances. Its effects have the precision Z'WZ + P.
#pragma once

#include "engine/methods/glmm/row_passes.h"
#include "engine/methods/glmm/setting.h"

namespace crosshatch {

/// How the effects follow the other parameters. Level i's log likelihood counts as ρ'α − α'hα/2, with ρ = r +
/// Tb. Poor values cost mixing, never exactness.
struct Guide {
  std::vector<Vector> curvatures;  // h, by factor
  std::vector<Vector> pulls;       // r
  std::vector<Vector> responses;   // T, in rows of the store's stride
  Matrix information;              // about the coefficients, with the effects following them

  explicit Guide(const GlmmSetting& setting);
  /// Moves this share of the way to another.
  void approach(const Guide& other, double share);
};

class NormalModel {
 public:
  /// The setting, the passes and the team must outlive it.
  NormalModel(const GlmmSetting& setting, RowPasses& passes, const GlmmState& state, Team& team);

  [[nodiscard]] Guide guide();

  /// Adds to the effects the part of this model's noise that many levels share. Steps for single levels would
  /// be slow to make it, and chains that all lacked it could agree on a wrong answer.
  void disperse(const Stream& stream, LevelValues& effects);

 private:
  void add_prior_products(const LevelValues& x, LevelValues& out) const;
  void divide_by_diagonal(const LevelValues& x, LevelValues& out) const;
  void solve(LevelValues& right);
  /// For eight coefficients from `first` on, finds A = −(Z'WZ + P)⁻¹Z'WX, which it leaves in the guide's T,
  /// and their information.
  void follow_coefficients(std::size_t first, Guide& guide);

  const GlmmSetting& setting_;
  RowPasses& passes_;
  Team& team_;
  Curvatures curvatures_;
  std::vector<Matrix> precisions_;
  Vector coefficients_;  // their mean
  LikelihoodSums sums_;
};

}  // namespace crosshatch
