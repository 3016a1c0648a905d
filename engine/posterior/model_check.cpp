#include "engine/posterior/model_check.h"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <numeric>

#include "engine/base/parallel.h"
#include "engine/posterior/distribution.h"
#include "engine/posterior/response_bins.h"

namespace crosshatch {
namespace {

constexpr std::size_t kReplicates = 16;

/// Responses simulated from one joint draw, and how far they and the observed ones lie from their means.
struct Replicate {
  Vector parameters;
  Vector effects;  // those that the sample's rows have
  Vector shares;
  double observed_squares = 0;
  double squares = 0;
};

bool may_be_overdispersed(const Model& model) {
  return !model.family->traits.overdispersion_remedy.empty() && model.response_categories.empty();
}

std::vector<Replicate> read_draws(const SampleRows& sample, const Posterior& result) {
  const std::shared_ptr<const Effects> effects = result.effects();
  const std::size_t kept = effects->kept_draws.size();
  std::vector<Replicate> replicates(kReplicates);
  std::vector<float> all(effects->levels());
  for (std::size_t r = 0; r < kReplicates; ++r) {
    const std::size_t chain = r % result.length.chains;
    const std::size_t draw = kept - 1 - r / result.length.chains % kept;
    replicates[r].parameters =
        result.draws->read(Draws::kKept, {Draws::kFirstParameter, result.layout.size()}, {chain, 1},
                           {effects->kept_draws[draw], 1});
    result.draws->read_effects(chain, {draw, 1}, all);
    replicates[r].effects.reserve(sample.effects.size());
    for (const std::size_t place : sample.effects) replicates[r].effects.push_back(all[place]);
  }
  return replicates;
}

// The squares are Pearson's, except that a variance counts as half a unit more, so that one rare event cannot
// decide their sum.
void simulate(const SampleRows& sample, const Posterior& result, const ResponseBins& bins, Random random,
              Replicate& replicate) {
  const Family& family = *result.model->family;
  const ParameterBlock block = family.own_parameters(result.layout);
  const Family::Own own = std::span(replicate.parameters).subspan(block.first, block.size());
  const std::size_t p = sample.covariates.size() / sample.rows.size();
  const std::size_t q = sample.values.size() / sample.rows.size();
  const bool checks_dispersion = may_be_overdispersed(*result.model);
  replicate.shares.resize(bins.labels.size());
  for (std::size_t i = 0; i < sample.rows.size(); ++i) {
    const SampleRows::Row& row = sample.rows[i];
    double predictor = std::inner_product(replicate.parameters.data(), replicate.parameters.data() + p,
                                          sample.covariates.data() + i * p, row.offset);
    predictor = std::inner_product(&sample.values[i * q], &sample.values[i * q] + q,
                                   &replicate.effects[i * q], predictor);
    const double response = family.draw(predictor, row.size, own, random);
    replicate.shares[bins.bin_of(response)] += row.repeats;
    if (!checks_dispersion) continue;
    const auto [mean, variance] = family.moments(predictor, row.size, own);
    const double weight = row.repeats / (variance + 0.5 / (row.size * row.size));
    replicate.observed_squares += weight * std::pow(row.response - mean, 2);
    replicate.squares += weight * std::pow(response - mean, 2);
  }
}

void warn_of_overdispersion(const std::vector<Replicate>& replicates, Posterior& result) {
  constexpr double kLeastRatio = 1.1;
  constexpr double kLeastSds = 4;
  const Family::Traits& family = result.model->family->traits;
  if (!may_be_overdispersed(*result.model)) return;
  Vector squares;
  double observed = 0;
  for (const Replicate& replicate : replicates) {
    squares.push_back(replicate.squares);
    observed += replicate.observed_squares / kReplicates;
  }
  const Distribution expected(squares);
  if (!(observed > kLeastRatio * expected.mean() && observed > expected.mean() + kLeastSds * expected.sd()))
    return;
  result.warnings.push_back(
      fmt::format("Overdispersion: the responses vary {:.3g} times as much as ⟦family={}⟧ allows, so its "
                  "intervals are too narrow. {}.",
                  observed / expected.mean(), result.model->options.family, family.overdispersion_remedy));
}

}  // namespace

SampleRows sample_rows(const Design& design, const DesignMatrix& matrix, const ParameterLayout& layout) {
  constexpr std::size_t kRowsInBatch = 256;
  std::vector<std::size_t> columns;
  for (const std::string& name : layout[kCoefficients].labels)
    columns.push_back(*find_name(matrix.names(), name));
  const std::vector<EffectColumn> effects = design.model.effects();
  const std::size_t wanted = design.model.family->traits.has_residual || columns.size() > 100 ? 2048 : 8192;
  const std::uint64_t observations = design.summary.observations;

  SampleRows sample;
  DesignBatch batch;
  std::size_t filled = SIZE_MAX;
  // Filling a batch is the main cost, so the rows come in stretches of about a batch.
  const std::size_t stretches =
      std::min<std::size_t>(wanted / kRowsInBatch, (observations + kBatchRows - 1) / kBatchRows);
  const std::size_t length = std::min<std::size_t>(kBatchRows, observations / stretches);
  const std::size_t count = std::min(length, wanted / stretches);
  for (std::size_t taken = 0; taken < stretches * count; ++taken) {
    const std::uint64_t used = taken / count * observations / stretches + taken % count * length / count;
    const std::size_t index =
        std::ranges::upper_bound(design.batch_starts, used) - design.batch_starts.begin() - 1;
    if (std::exchange(filled, index) != index) design.fill(matrix, index, batch);
    const auto at = [&](std::size_t column) {
      return batch.column(column)[used - design.batch_starts[index]];
    };
    const auto at_or_one = [&](std::size_t column) { return matrix.has_effect_columns() ? at(column) : 1; };
    if (std::isnan(at(matrix.response_column()))) continue;
    const double size = at_or_one(matrix.size_column());
    sample.rows.push_back({at(matrix.response_column()), at(matrix.offset_column()), size,
                           at_or_one(matrix.weight_column()) / size});
    for (const std::size_t column : columns) sample.covariates.push_back(at(column));
    for (std::size_t e = 0, first = 0; e < effects.size(); ++e) {
      const Grouping& grouping = design.groupings[effects[e].factor];
      sample.values.push_back(at_or_one(matrix.effect_column(e)));
      sample.effects.push_back(first + grouping.levels[used]);
      first += grouping.counts.size();
    }
  }
  return sample;
}

void check_against(const SampleRows& sample, const Stream& stream, Posterior& result) {
  if (sample.rows.empty()) return;
  Vector responses;
  for (const SampleRows::Row& row : sample.rows) responses.push_back(row.response);
  const ResponseBins bins = bins_for(*result.model, std::move(responses));
  std::vector<Replicate> replicates = read_draws(sample, result);
  parallel_for(kReplicates, [&](std::size_t r) {
    simulate(sample, result, bins, Random(stream.with_chain(r)), replicates[r]);
  });

  const auto as_shares = [](Vector sums) {
    const double total = std::accumulate(sums.begin(), sums.end(), 0.0);
    for (double& sum : sums) sum /= total;
    return sums;
  };
  Vector observed(bins.labels.size());
  for (const SampleRows::Row& row : sample.rows) observed[bins.bin_of(row.response)] += row.repeats;
  result.check = {sample.rows.size(), bins.labels, as_shares(observed)};
  for (const Replicate& replicate : replicates)
    result.check.replicated.push_back(as_shares(replicate.shares));
  warn_of_overdispersion(replicates, result);
}

}  // namespace crosshatch
