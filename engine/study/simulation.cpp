#include "engine/study/simulation.h"

#include <algorithm>
#include <cmath>
#include <numeric>

#include "engine/base/parallel.h"
#include "engine/posterior/distribution.h"
#include "kernels/dense.h"

namespace crosshatch {
namespace {

constexpr std::uint32_t kSimulationPurpose = 0;
enum Stage : std::uint32_t { kPatternStage, kEffectStage, kChunkStage };
constexpr double kRatingsInChunk = 16384;

void round_to_six_digits_of(double spread, Vector& values) {
  const double scale = std::pow(10.0, std::clamp(6 - std::round(std::log10(spread)), 0.0, 300.0));
  // Adding and subtracting 1.5 × 2^52 rounds to an integer without a library call.
  for (double& value : values)
    value = std::abs(value * scale) < 0x1p50 ? ((value * scale + 0x1.8p52) - 0x1.8p52) / scale : value;
}

void draw_normals(const Stream& stream, double variance, Vector& out) {
  LargeVector<float> normals(round_up(out.size(), kernels::kRandomBatch));
  kernels::fill_normals(stream, normals);
  const double spread = std::sqrt(variance);
  for (std::size_t i = 0; i < out.size(); ++i) out[i] = spread * normals[i];
}

void draw_covariates(const Covariates& covariates, const Stream& stream, std::span<Vector> columns) {
  Random random(stream);
  const double threshold = 0x1p32 * (covariates.kind == Covariates::kBinary ? covariates.probability : 0.5);
  for (std::uint32_t j = 0; j < columns.size(); ++j) {
    if (covariates.kind == Covariates::kNormal) {
      draw_normals(stream.with_stage(stream.stage + j), covariates.variance, columns[j]);
    } else {
      for (double& value : columns[j]) value = random.bits() < threshold ? 1 : 0;
    }
  }
  for (std::size_t i = 0; covariates.kind == Covariates::kShares && i < columns.front().size(); ++i) {
    double sum = 0;
    for (const Vector& column : columns) sum += column[i];
    for (Vector& column : columns) column[i] /= std::max(sum, 1.0);
  }
  for (Vector& column : columns) round_to_six_digits_of(std::sqrt(covariates.variance), column);
}

Column id_column(std::string name, std::uint64_t levels) {
  Column column{.name = std::move(name), .requested = ColumnKind::kText, .is_text = true};
  for (std::uint64_t level = 1; level <= levels; ++level) column.labels.push_back(std::to_string(level));
  return column;
}

}  // namespace

Simulation::Simulation(const Scenario& scenario, std::uint64_t seed, std::uint32_t replication)
    : scenario_(scenario),
      stream_{.seed = seed, .replication = replication, .purpose = kSimulationPurpose},
      pattern_(scenario, stream_.at(0, kPatternStage)),
      rows_in_chunk_(1 + static_cast<std::size_t>(kRatingsInChunk * static_cast<double>(scenario.rows) /
                                                  scenario.expected_ratings())),
      effects_{Vector(scenario.rows), Vector(scenario.columns)},
      cuts_(scenario.family->simulation_cuts(scenario.cutpoints)) {
  for (std::uint32_t k = 0; k < 2; ++k)
    draw_normals(stream_.at(k, kEffectStage), scenario.variances[k], effects_[k]);

  for (std::uint32_t k = 0; k < 2; ++k) draw_slopes(k);
  if (!scenario.cut_quantiles.empty()) find_cuts();
}

// The first standard normal of each level is the one that made its intercept.
void Simulation::draw_slopes(std::uint32_t factor) {
  const Slopes& slopes = scenario_.slopes[factor];
  const std::size_t count = slopes.covariates.size();
  const Matrix root = semidefinite_cholesky(slopes.correlation_matrix(), Vector(count + 1, 1), 1e-12);
  for (std::size_t j = 0; j < count; ++j) {
    Vector normals(effects_[factor].size());
    Slope& slope = slopes_.emplace_back(
        Slope{factor, *find_name(scenario_.covariate_names(), slopes.covariates[j]), normals});
    for (std::uint32_t m = 0; m <= j + 1; ++m) {
      draw_normals(stream_.at(factor + 2 * m, kEffectStage), slopes.variances[j], normals);
      kernels::add_scaled(root(j + 1, m), normals, slope.effects);
    }
  }
}

void Simulation::find_cuts() {
  Vector responses;
  map_in_order<SimulatedChunk>(
      chunks(), [&](std::size_t index, SimulatedChunk& chunk) { fill(index, chunk); },
      [&](std::size_t, const SimulatedChunk& chunk) {
        responses.insert(responses.end(), chunk.values[0].begin(), chunk.values[0].end());
      });
  if (responses.empty()) return;
  const Distribution distribution(std::move(responses));
  for (const double quantile : scenario_.cut_quantiles) cuts_.cuts.push_back(distribution.quantile(quantile));
  cuts_.labels = scenario_.cut_values;
}

void Simulation::fill(std::size_t index, SimulatedChunk& chunk) const {
  const Stream stream = stream_.at(static_cast<std::uint32_t>(index), kChunkStage);
  Random random(stream);
  chunk.rows.clear();
  chunk.columns.clear();
  for (std::uint64_t row = index * rows_in_chunk_;
       row < std::min(scenario_.rows, (index + 1) * rows_in_chunk_); ++row) {
    pattern_.append_row(static_cast<std::uint32_t>(row), random, chunk.taken, chunk.columns);
    chunk.rows.resize(chunk.columns.size(), static_cast<std::uint32_t>(row));
  }
  const std::size_t first_slope = scenario_.intercept ? 1 : 0;
  chunk.values.resize(1 + scenario_.b.size() - first_slope);
  for (Vector& column : chunk.values) column.resize(chunk.rows.size());
  std::uint32_t column = 1;
  for (const Covariates& covariates : scenario_.covariates) {
    draw_covariates(covariates, stream.with_stage(kChunkStage + column),
                    std::span(chunk.values).subspan(column, covariates.count));
    column += covariates.count;
  }

  Vector& y = chunk.values[0];
  draw_normals(stream, scenario_.variances[2], y);
  const Family& family = *scenario_.family;
  if (!family.traits.has_residual) {
    for (double& noise : y) noise = family.traits.has_counts() ? 0 : family.traits.latent->from_normal(noise);
  }
  const double intercept = scenario_.intercept ? scenario_.b[0] : 0;
  for (std::size_t i = 0; i < y.size(); ++i)
    y[i] += intercept + effects_[0][chunk.rows[i]] + effects_[1][chunk.columns[i]];
  for (std::size_t j = 1; j < chunk.values.size(); ++j)
    kernels::add_scaled(scenario_.b[first_slope + j - 1], chunk.values[j], y);
  for (const auto& [factor, covariate, effects] : slopes_) {
    for (std::size_t i = 0; i < y.size(); ++i)
      y[i] += chunk.values[1 + covariate][i] * effects[(factor == 0 ? chunk.rows : chunk.columns)[i]];
  }
  if (family.traits.has_counts()) {
    const double shape = scenario_.shape.value_or(0);
    for (double& value : y) value = family.draw(value, 1, {&shape, 1}, random);
    return;
  }
  if (cuts_.labels.empty()) return round_to_six_digits_of(std::sqrt(scenario_.variances[2]), y);
  for (double& value : y)
    value = cuts_.labels[std::lower_bound(cuts_.cuts.begin(), cuts_.cuts.end(), value) - cuts_.cuts.begin()];
}

Table Simulation::table() const {
  const bool categorical = scenario_.family->traits.latent != nullptr;
  Table table;
  table.columns.push_back(id_column("row", scenario_.rows));
  table.columns.push_back(id_column("col", scenario_.columns));
  table.columns.push_back({.name = "y", .is_text = categorical});
  for (std::size_t k = 0; categorical && k < cuts_.labels.size(); ++k)
    table.columns[2].labels.push_back(std::to_string(std::lround(cuts_.labels[k])));
  for (const std::string& name : scenario_.covariate_names()) table.columns.push_back({.name = name});
  const auto append = [&](std::size_t, const SimulatedChunk& chunk) {
    table.rows += chunk.rows.size();
    table.columns[0].codes.append(chunk.rows);
    table.columns[1].codes.append(chunk.columns);
    for (std::size_t j = categorical ? 1 : 0; j < chunk.values.size(); ++j)
      table.columns[2 + j].numbers.append(chunk.values[j]);
    if (!categorical) return;
    std::vector<std::uint32_t> codes;
    for (const double value : chunk.values[0])
      codes.push_back(static_cast<std::uint32_t>(value - cuts_.labels[0]));
    table.columns[2].codes.append(codes);
  };
  map_in_order<SimulatedChunk>(
      chunks(), [&](std::size_t index, SimulatedChunk& chunk) { fill(index, chunk); }, append);
  return table;
}

}  // namespace crosshatch
