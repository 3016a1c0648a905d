#include "engine/methods/glmm/normal_model.h"

#include <algorithm>
#include <cmath>
#include <numeric>

#include "engine/linear/conjugate_gradients.h"
#include "kernels/dense.h"

namespace crosshatch {

Guide::Guide(const GlmmSetting& setting)
    : information(setting.store.coefficients, setting.store.coefficients) {
  for (const RowFactor& factor : setting.rows.factors) {
    const std::size_t effects = factor.levels() * factor.columns;
    curvatures.emplace_back(effects * factor.columns);
    pulls.emplace_back(effects);
    responses.emplace_back(effects * setting.store.stride);
  }
}

void Guide::approach(const Guide& other, double share) {
  const auto mix = [&](std::span<double> own, std::span<const double> theirs) {
    for (std::size_t i = 0; i < own.size(); ++i) own[i] = (1 - share) * own[i] + share * theirs[i];
  };
  for (std::size_t k = 0; k < pulls.size(); ++k) {
    mix(curvatures[k], other.curvatures[k]);
    mix(pulls[k], other.pulls[k]);
    mix(responses[k], other.responses[k]);
  }
  mix(information.entries(), other.information.entries());
}

NormalModel::NormalModel(const GlmmSetting& setting, RowPasses& passes, const GlmmState& state, Team& team)
    : setting_(setting),
      passes_(passes),
      team_(team),
      curvatures_(passes.curvatures(state, team)),
      sums_(setting.zero_sums()) {
  for (const Lanes& coefficient : state.coefficients) coefficients_.push_back(mean_of(coefficient));
  for (std::size_t k = 0; k < state.roots.size(); ++k) {
    const std::size_t q = setting.rows.factors[k].columns;
    Matrix sum(q, q);
    for (std::size_t lane = 0; lane < kLanes; ++lane)
      sum = std::move(sum) + covariance_of_root(state.roots[k], q, lane);
    precisions_.push_back(kLanes * inverse(sum));
  }
}

void NormalModel::add_prior_products(const LevelValues& x, LevelValues& out) const {
  for (std::size_t k = 0; k < x.size(); ++k) {
    const std::size_t q = precisions_[k].rows();
    for (std::size_t first = 0; first < x[k].size(); first += q) {
      for (std::size_t j = 0; j < q; ++j) {
        for (std::size_t m = 0; m < q; ++m) out[k][first + j] += precisions_[k](j, m) * x[k][first + m];
      }
    }
  }
}

void NormalModel::divide_by_diagonal(const LevelValues& x, LevelValues& out) const {
  for (std::size_t k = 0; k < x.size(); ++k) {
    const std::size_t q = precisions_[k].rows();
    for (std::size_t first = 0; first < x[k].size(); first += q) {
      for (std::size_t j = 0; j < q; ++j)
        out[k][first + j] =
            1 / (curvatures_.of_levels[k][(first + j) * q + j] + precisions_[k](j, j)) * x[k][first + j];
    }
  }
}

// The error should be small beside the posterior's spread, not beside the right-hand side, whose size is at
// most about ΣW.
void NormalModel::solve(LevelValues& right) {
  constexpr double kLargestError = 0.1;
  const auto multiply = [&](const LevelValues& x, LevelValues& out) {
    passes_.weigh(curvatures_, {}, x, sums_, team_);
    std::swap(out, sums_.effects);
    add_prior_products(x, out);
  };
  const double total = std::accumulate(curvatures_.of_rows.begin(), curvatures_.of_rows.end(), 100.0);
  solve_by_conjugate_gradients(
      multiply, [&](const LevelValues& x, LevelValues& out) { divide_by_diagonal(x, out); },
      kLargestError / total, right);
}

// The information is (X + ZA)'W(X + ZA) + A'PA, which is right for any A.
void NormalModel::follow_coefficients(std::size_t first, Guide& guide) {
  const std::size_t stride = setting_.store.stride;
  const std::size_t count = std::min(kLanes, setting_.store.coefficients - first);
  LaneVector units(stride);
  for (std::size_t lane = 0; lane < count; ++lane) units[first + lane][lane] = 1;
  passes_.weigh(curvatures_, negatives_of(units), setting_.rows.zero_level_values(), sums_, team_);
  LevelValues following = sums_.effects;
  solve(following);
  passes_.weigh(curvatures_, units, following, sums_, team_);
  add_prior_products(following, sums_.effects);
  for (std::size_t k = 0; k < following.size(); ++k) {
    for (std::size_t i = 0; i < following[k].size(); ++i)
      std::copy_n(following[k][i].value.begin(), count, &guide.responses[k][i * stride + first]);
    kernels::add_column_products(guide.responses[k].data(), sums_.effects[k], sums_.coefficients);
  }
  for (std::size_t lane = 0; lane < count; ++lane) {
    for (std::size_t j = 0; j <= first + lane; ++j)
      guide.information(j, first + lane) = guide.information(first + lane, j) = sums_.coefficients[j][lane];
  }
}

// T = (h + P)A makes a level's conditional mean follow the coefficients as the joint solution does.
Guide NormalModel::guide() {
  const std::size_t stride = setting_.store.stride;
  Guide guide(setting_);
  guide.curvatures = curvatures_.of_levels;
  guide.pulls = curvatures_.pulls;
  for (std::size_t first = 0; first < setting_.store.coefficients; first += kLanes)
    follow_coefficients(first, guide);
  Vector following;
  for (std::size_t k = 0; k < precisions_.size() && stride > 0; ++k) {
    const std::size_t q = precisions_[k].rows();
    for (std::size_t first = 0; first < guide.pulls[k].size(); first += q) {
      const std::span<double> responses = std::span(guide.responses[k]).subspan(first * stride, q * stride);
      following.assign(responses.begin(), responses.end());
      std::ranges::fill(responses, 0);
      for (std::size_t j = 0; j < q; ++j) {
        const std::span<double> row = responses.subspan(j * stride, stride);
        for (std::size_t m = 0; m < q; ++m)
          kernels::add_scaled(guide.curvatures[k][(first + j) * q + m] + precisions_[k](j, m),
                              std::span(following).subspan(m * stride, stride), row);
        guide.pulls[k][first + j] -= kernels::dot(row, coefficients_);
      }
    }
  }
  return guide;
}

void NormalModel::disperse(const Stream& stream, LevelValues& effects) {
  LevelValues shared = setting_.rows.zero_level_values();
  LevelValues alone = shared;
  for (std::size_t k = 0; k < shared.size(); ++k) {
    kernels::add_lane_normals(stream.with_stage(static_cast<std::uint32_t>(k)), 0, 1, shared[k]);
    const std::size_t q = precisions_[k].rows();
    for (std::size_t i = 0; i < shared[k].size(); ++i)
      shared[k][i] = std::sqrt(precisions_[k](i % q, i % q)) * shared[k][i];
  }
  divide_by_diagonal(shared, alone);
  solve(shared);
  for (std::size_t k = 0; k < shared.size(); ++k) {
    for (std::size_t i = 0; i < shared[k].size(); ++i) effects[k][i] += shared[k][i] - alone[k][i];
  }
}

}  // namespace crosshatch
