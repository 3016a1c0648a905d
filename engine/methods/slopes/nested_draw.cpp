// The joint draw of nested factors. Given the fine effects, the data pin the coarse ones down, so the two
// would creep along together. H = Z_fine'Z_coarse in each fine level ties them.
#include <numeric>

#include "engine/methods/slopes/slope_scan.h"

namespace crosshatch {
namespace {

/// A coarse factor's G and r with the fine effects integrated out. Each level is a tier of its own, and
/// differs between lanes.
struct Marginal {
  LargeVector<Lanes> grams;
  LargeVector<Lanes> residuals;

  /// Takes off V'[V, K'r], with V = K'H, for one fine level with `rows` columns.
  void absorb(std::size_t parent, std::size_t rows, std::size_t q, const Lanes* root, const double* products,
              const Lanes* fine_residuals, LaneVector& scratch) {
    for (std::size_t k = 0; k < rows; ++k) {
      Lanes whitened;
      std::ranges::fill(scratch, Lanes());
      for (std::size_t j = 0; j < rows; ++j) {
        whitened += root[j * rows + k] * fine_residuals[j];
        for (std::size_t a = 0; a < q; ++a) scratch[a] += root[j * rows + k] * products[j * q + a];
      }
      for (std::size_t a = 0; a < q; ++a) {
        residuals[parent * q + a] -= scratch[a] * whitened;
        for (std::size_t b = 0; b < q; ++b) grams[(parent * q + a) * q + b] -= scratch[a] * scratch[b];
      }
    }
  }
};

}  // namespace

void SlopeScan::draw_nested(std::size_t nesting, const Move& move, const Stream& stream, Team& team) {
  const Nesting& pair = store_.nestings[nesting];
  const SlopeFactor& coarse = slopes_.factors[pair.coarse];
  const SlopeFactor& fine = slopes_.factors[pair.fine];
  const std::size_t q = coarse.columns;
  const std::size_t rows = fine.columns;
  const double* products = slopes_.nested_products[nesting].data();
  LargeVector<Lanes>& fine_residuals = residuals_[pair.fine];
  const auto add_coarse_effects = [&](double sign) {
    for (std::size_t i = 0; i < fine_residuals.size(); ++i) {
      for (std::size_t a = 0; a < q; ++a)
        fine_residuals[i] +=
            sign * products[i * q + a] * state_.effects[pair.coarse][pair.parents[i / rows] * q + a];
    }
  };
  release(pair.fine, team);
  kernels::assign(nullptr, state_.effects[pair.fine]);
  release(pair.coarse, team);
  add_coarse_effects(1);
  find_posteriors(pair.fine, team);

  Marginal marginal{.residuals = residuals_[pair.coarse]};
  for (const std::uint32_t tier : coarse.tier_of)
    marginal.grams.insert(marginal.grams.end(), &coarse.grams[tier * q * q],
                          &coarse.grams[tier * q * q] + q * q);
  LaneVector scratch(q);
  for (std::size_t i = 0; i < fine.levels(); ++i)
    marginal.absorb(pair.parents[i], rows, q, &squares_[pair.fine][fine.tier_of[i] * rows * rows],
                    products + i * rows * q, &fine_residuals[i * rows], scratch);

  std::vector<std::uint32_t> places(coarse.levels() + 1);
  std::iota(places.begin(), places.end(), 0);
  const Vector sizes(coarse.levels(), 1);
  const kernels::GramTiers tiers{kernels::SmallBlocks::of_lanes(q, marginal.grams.data()), sizes};
  LargeVector<Lanes> squares(marginal.grams.size());
  if (move) {
    kernels::sum_outer_products(q, places, places.data(), marginal.residuals.data(), squares.data());
    move({tiers, squares.data(), 0, store_.observations(), team}, roots_[pair.coarse],
         state_.residual_variance);
  }
  kernels::posterior_roots(tiers, relative_root(pair.coarse).data(), squares.data());
  draw_effects(kernels::SmallBlocks::of_lanes(q, squares.data()), std::span(places).first(coarse.levels()),
               marginal.residuals.data(), stream, pair.coarse, 0);
  take_in(pair.coarse, team);
  add_coarse_effects(-1);
  draw_effects(pair.fine, stream, team);
}

}  // namespace crosshatch
