// The figures that a summary gives for a parameter. Users' scripts rely on their keys, and on their order in
// CSV.
#pragma once

#include <array>
#include <cstdint>
#include <string_view>

namespace crosshatch {

// clang-format off
enum Figure : std::uint8_t {
  kMean, kSd, kLower, kMedian, kUpper, kRhat, kEssBulk, kEssTail, kMcseMean, kEstimate, kStandardError,
  kW2, kW2Barycenter, kW2Se, kW2Across, kChainsMean, kChainsMedian, kChainsMax, kChainsSd,
  kRunsMean, kRunsMedian, kRunsMax, kRunsSd, kTruth, kBias, kRmse, kCoverage, kPower,
  kFigureCount
};
// clang-format on

/// The kinds of result that have a figure.
enum FigureScope : std::uint8_t { kOfSamplers = 1, kOfEstimators = 2, kOfSweeps = 4, kOfSeveralRuns = 8 };

enum class FigureDigits : std::uint8_t {
  kLikeSpread,  // as many as give the SD or the standard error three significant ones
  kTwoSignificant,
  kWhole,
  kTwoDecimals,
  kThreeDecimals
};

struct FigureInfo {
  Figure figure;
  std::string_view key;  // a slash nests it in JSON
  std::string_view heading;
  unsigned scope;
  FigureDigits digits = FigureDigits::kTwoSignificant;
};

inline constexpr std::array<FigureInfo, kFigureCount> kFigures{
    {{kMean, "mean", "mean", kOfSamplers, FigureDigits::kLikeSpread},
     {kSd, "sd", "sd", kOfSamplers, FigureDigits::kLikeSpread},
     {kLower, "q2.5", "2.5%", kOfSamplers | kOfSweeps, FigureDigits::kLikeSpread},
     {kMedian, "q50", "50%", kOfSamplers | kOfSweeps, FigureDigits::kLikeSpread},
     {kUpper, "q97.5", "97.5%", kOfSamplers | kOfSweeps, FigureDigits::kLikeSpread},
     {kRhat, "rhat", "R-hat", kOfSamplers, FigureDigits::kThreeDecimals},
     {kEssBulk, "ess_bulk", "bulk ESS", kOfSamplers, FigureDigits::kWhole},
     {kEssTail, "ess_tail", "tail ESS", kOfSamplers, FigureDigits::kWhole},
     {kMcseMean, "mcse_mean", "MCSE", kOfSamplers},
     {kW2, "w2", "W2", kOfSamplers},
     {kW2Barycenter, "w2_barycenter", "chains' barycenter", kOfSamplers},
     {kChainsMean, "w2_chains/mean", "chain mean", kOfSamplers},
     {kChainsMedian, "w2_chains/median", "median", kOfSamplers},
     {kChainsMax, "w2_chains/max", "max", kOfSamplers},
     {kChainsSd, "w2_chains/sd", "sd", kOfSamplers},
     {kEstimate, "estimate", "estimate", kOfEstimators, FigureDigits::kLikeSpread},
     {kStandardError, "se", "se", kOfEstimators, FigureDigits::kLikeSpread},
     {kTruth, "truth", "truth", kOfSweeps, FigureDigits::kLikeSpread},
     {kBias, "bias", "bias", kOfSweeps},
     {kRmse, "rmse", "RMSE", kOfSweeps},
     {kCoverage, "coverage", "coverage", kOfSweeps, FigureDigits::kTwoDecimals},
     {kW2Se, "w2_se", "se", kOfSweeps},
     {kW2Across, "w2_across_replications", "across reps", kOfSweeps},
     {kRunsMean, "w2_runs/mean", "run mean", kOfSeveralRuns},
     {kRunsMedian, "w2_runs/median", "run median", kOfSeveralRuns},
     {kRunsMax, "w2_runs/max", "run max", kOfSeveralRuns},
     {kRunsSd, "w2_runs/sd", "run sd", kOfSeveralRuns},
     {kPower, "power", "power", kOfSweeps, FigureDigits::kTwoDecimals}}};

constexpr const FigureInfo& info_of(Figure figure) {
  const FigureInfo* info = kFigures.data();
  while (info->figure != figure) ++info;
  return *info;
}

}  // namespace crosshatch
