#include "engine/posterior/diagnostics.h"

#include <boost/sort/pdqsort/pdqsort.hpp>

#include <algorithm>
#include <cmath>
#include <numeric>

#include "engine/base/normal.h"
#include "engine/posterior/autocovariance.h"
#include "kernels/dense.h"

namespace crosshatch {
namespace {

constexpr double kNone = std::numeric_limits<double>::quiet_NaN();
using Ranked = std::vector<std::pair<double, std::size_t>>;  // values in order, with their places

/// Each chain's two halves as rows. An odd length drops the middle draw.
Matrix split_chains(const Vector& draws, std::size_t chains) {
  const std::size_t length = draws.size() / chains;
  Matrix halves(2 * chains, length / 2);
  for (std::size_t half = 0; half < halves.rows(); ++half) {
    std::copy_n(&draws[half / 2 * length + half % 2 * (length - length / 2)], length / 2,
                halves.row(half).begin());
  }
  return halves;
}

double score_of_rank(double rank, std::size_t count) {
  return normal_quantile((rank - 0.375) / (static_cast<double>(count) + 0.25));
}

/// Replaces the entries by the normal scores of their ranks. Ties share their mean rank.
Matrix normal_scores(const Ranked& ranked, const Vector& of_ranks, Matrix halves) {
  for (std::size_t first = 0, end = 0; first < ranked.size(); first = end) {
    while (end < ranked.size() && ranked[end].first == ranked[first].first) ++end;
    const double score = end == first + 1
                             ? of_ranks[first]
                             : score_of_rank(static_cast<double>(first + end + 1) / 2, ranked.size());
    for (std::size_t k = first; k < end; ++k) halves.entries()[ranked[k].second] = score;
  }
  return halves;
}

/// The scores of the ranks 1 … count, which are symmetric.
Vector scores_of_ranks(std::size_t count) {
  Vector scores(count);
  for (std::size_t i = 0; i < count / 2; ++i) {
    scores[i] = score_of_rank(static_cast<double>(i + 1), count);
    scores[count - 1 - i] = -scores[i];
  }
  return scores;
}

/// The same places, ordered by distance from the median.
Ranked folded(Ranked ranked, double median) {
  const auto middle = std::partition_point(ranked.begin(), ranked.end(),
                                           [&](const auto& entry) { return entry.first < median; });
  for (auto& entry : ranked) entry.first = std::abs(entry.first - median);
  std::reverse(ranked.begin(), middle);
  std::inplace_merge(ranked.begin(), middle, ranked.end(),
                     [](const auto& a, const auto& b) { return a.first < b.first; });
  return ranked;
}

struct Variances {
  double within;
  double total;
};

/// Centres each row, too.
Variances variances_of(Matrix& halves) {
  const auto length = static_cast<double>(halves.columns());
  const double origin = halves(0, 0);
  Vector means;
  for (std::size_t half = 0; half < halves.rows(); ++half) {
    const std::span<double> row = halves.row(half);
    for (double& value : row) value -= origin;
    means.push_back(std::reduce(row.begin(), row.end()) / length);
    for (double& value : row) value -= means.back();
  }
  const double spread =
      kernels::dot(halves.entries(), halves.entries()) / static_cast<double>(halves.entries().size());
  return {spread * length / (length - 1), spread + std::pow(Distribution(means).sd(), 2)};
}

double rhat_of(Matrix halves) {
  const auto [within, total] = variances_of(halves);
  return total > 0 ? std::sqrt(total / within) : kNone;
}

/// Sums pairs of autocorrelations while they are positive, and forces them to decrease (Geyer 1992).
double ess_of(Matrix halves) {
  const std::size_t length = halves.columns();
  const auto count = static_cast<double>(halves.entries().size());
  const Variances variances = variances_of(halves);
  if (length < 3 || !(variances.total > 0)) return kNone;
  Autocovariance autocovariance(std::move(halves));
  const auto correlation = [&](std::size_t lag) {
    return 1 - (variances.within - autocovariance.at(lag)) / variances.total;
  };
  double time = -1;
  double ceiling = HUGE_VAL;
  double even = 1;
  double odd = correlation(1);
  std::size_t lag = 0;
  while (lag + 5 < length && even + odd > 0) {
    ceiling = std::min(ceiling, even + odd);
    time += 2 * ceiling;
    lag += 2;
    even = correlation(lag);
    odd = correlation(lag + 1);
  }
  if (even > 0 || even + odd >= 0) time += even;
  if (lag == 0) time = 2;
  return count / std::max(time, 1 / std::log10(count));
}

double quantile_ess(Matrix halves, double quantile) {
  for (double& value : halves.entries()) value = value <= quantile ? 1 : 0;
  return ess_of(std::move(halves));
}

/// Whether the chains begin on one side of the distribution together, or one begins far outside it. R-hat
/// misses a few such draws, but they can double an SD.
bool is_settling(const Matrix& halves, const Matrix& scores) {
  constexpr double kMostStandardErrors = 5;
  Vector firsts;
  double score = 0;
  double low = HUGE_VAL;
  double high = -HUGE_VAL;
  for (std::size_t half = 0; half < halves.rows(); half += 2) {
    firsts.push_back(halves(half, 0));
    score += scores(half, 0);
    low = std::min(low, std::ranges::min(halves.row(half + 1)));
    high = std::max(high, std::ranges::max(halves.row(half + 1)));
  }
  if (score * score > kMostStandardErrors * kMostStandardErrors * static_cast<double>(firsts.size()))
    return true;
  const auto [least, most] = std::ranges::minmax(firsts);
  // A variance has a long tail, but its logarithm has not.
  const auto scale = [positive = std::min(low, least) > 0](double value) {
    return positive ? std::log(value) : value;
  };
  return std::max(scale(low) - scale(least), scale(most) - scale(high)) > (scale(high) - scale(low)) / 2;
}

/// Whether the chains' second halves each mix well, and fall into groups that never meet.
bool is_separated(const Matrix& scores) {
  constexpr double kLeastEssOfChain = 15;
  std::vector<std::pair<double, double>> ranges;
  for (std::size_t half = 1; half < scores.rows(); half += 2) {
    const std::span<const double> row = scores.row(half);
    if (!(ess_of(split_chains(Vector(row.begin(), row.end()), 1)) >= kLeastEssOfChain)) return false;
    ranges.emplace_back(std::ranges::min(row), std::ranges::max(row));
  }
  std::ranges::sort(ranges);
  double reach = ranges.front().second;
  for (const auto& [low, high] : ranges) {
    if (low > reach) return true;
    reach = std::max(reach, high);
  }
  return false;
}

double either_or_none(double a, double b, double chosen) {
  return std::isnan(a) || std::isnan(b) ? kNone : chosen;
}

}  // namespace

Diagnostics diagnose(const Vector& draws, std::size_t chains, const Distribution& pooled) {
  if (draws.size() / chains < 4) return {kNone, kNone, kNone, kNone};
  const Matrix halves = split_chains(draws, chains);
  Ranked ranked;
  for (const double value : halves.entries()) ranked.emplace_back(value, ranked.size());
  boost::sort::pdqsort_branchless(ranked.begin(), ranked.end(),
                                  [](const auto& a, const auto& b) { return a.first < b.first; });
  const Vector of_ranks = scores_of_ranks(ranked.size());
  const Matrix scores = normal_scores(ranked, of_ranks, halves);
  // Formed as R forms it, because its last bit decides whether the two middle draws tie once folded.
  const double median = (pooled.values()[(draws.size() - 1) / 2] + pooled.values()[draws.size() / 2]) / 2;
  const double bulk = rhat_of(scores);
  const double tails = rhat_of(normal_scores(folded(ranked, median), of_ranks, halves));
  const double low = quantile_ess(halves, pooled.quantile(0.05));
  const double high = quantile_ess(halves, pooled.quantile(0.95));
  return {.rhat = either_or_none(bulk, tails, std::max(bulk, tails)),
          .ess_bulk = ess_of(scores),
          .ess_tail = either_or_none(low, high, std::min(low, high)),
          .mcse_mean = pooled.sd() / std::sqrt(ess_of(halves)),
          .settling = is_settling(halves, scores),
          .separated = bulk > 1.05 && is_separated(scores)};
}

}  // namespace crosshatch
