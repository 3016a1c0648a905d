#include "engine/methods/glmm/row_passes.h"

#include <algorithm>
#include <cmath>

#include "kernels/dense.h"

namespace crosshatch {
namespace {

constexpr std::size_t kMostParts = 64;

/// Floats would then err by more than about 0.01 in the log odds of accepting a move. A large intercept, as
/// beside a large offset, costs digits too.
bool needs_doubles(const RowStore& rows) {
  return rows.likelihood->outline.magnitude * std::max(1.0, std::abs(rows.constant) / 10) > 3e4;
}

}  // namespace

RowPasses::RowPasses(const Dataset& data)
    : rows_(*data.rows),
      last_(data.store.largest_factor()),
      doubles_(needs_doubles(rows_)),
      packed_(rows_.factors.size(), doubles_) {
  for (std::size_t k = 0; k < rows_.factors.size(); ++k) {
    const std::size_t parts = cuts_.emplace_back(cut(k)).parts.size() - 1;
    while (batches_.size() < parts) batches_.emplace_back(rows_, packed_, doubles_);
  }
  part_sums_.assign(cuts_[last_].parts.size() - 1, PackedSums(rows_.factors.size(), doubles_));
}

RowPasses::Cuts RowPasses::cut(std::size_t factor) const {
  constexpr std::uint64_t kLevelCost = 4;  // in rows
  constexpr std::uint64_t kBatchCost = 512;
  constexpr std::uint64_t kLeastPartCost = 8192;
  const RowFactor& own = rows_.factors[factor];
  const auto cost_before = [&](std::size_t level) { return own.starts[level] + kLevelCost * level; };
  const std::uint64_t cost = cost_before(own.levels());
  std::uint64_t other_effects = 1;
  for (const RowFactor& other : rows_.factors)
    other_effects += factor == last_ && &other != &own ? other.levels() * other.columns : 0;
  const std::uint64_t parts = std::min(1 + cost / kLeastPartCost,
                                       std::clamp<std::uint64_t>(cost / (16 * other_effects), 4, kMostParts));

  Cuts cuts{{0}, {0}};
  for (std::size_t level = 1; level <= own.levels(); ++level) {
    if (level < own.levels() && cost_before(level + 1) - cost_before(cuts.batches.back()) <= kBatchCost)
      continue;
    cuts.batches.push_back(level);
    if (cost_before(level) * parts >= cost * cuts.parts.size()) cuts.parts.push_back(cuts.batches.size() - 1);
  }
  return cuts;
}

double RowPasses::nanoseconds(const RowStore& rows) {
  return static_cast<double>(rows.rows * (16 + rows.width + 4 * rows.effect_columns)) *
         (needs_doubles(rows) ? 1.5 : 0.5);
}

double RowPasses::bytes(const Dataset& data) {
  const RowStore& rows = *data.rows;
  std::uint64_t lanes = rows.rows / 16;
  for (const RowFactor& factor : rows.factors)
    lanes += factor.levels() * factor.columns * (14 + (data.store.stride + factor.columns) / 4) +
             4 * factor.starts[1];
  return static_cast<double>(lanes * sizeof(Lanes));
}

void RowPasses::pack_predictor(const LaneVector& coefficients, double offset, const LevelValues& effects) {
  packed_.has_coefficients = !coefficients.empty() || offset != 0;
  LaneVector all = coefficients;
  all.resize(rows_.column_means.size());
  all.emplace_back(offset);
  packed_.coefficients.assign(all);
  for (std::size_t k = 0; k < effects.size(); ++k) packed_.effects[k].assign(effects[k]);
}

void RowPasses::pack(const GlmmState& state) {
  pack_predictor(state.coefficients, 1, state.effects);
  LaneVector constants;
  for (std::size_t lane = 0; lane < kLanes; ++lane) {
    const Vector own = rows_.likelihood->constants(in_lane(state.own, lane));
    constants.resize(own.size());
    set_lane(own, lane, constants);
  }
  packed_.constants.assign(constants);
}

template <class Body>
void RowPasses::for_batches(std::size_t factor, bool spreads, Team& team, const Body& body) {
  const Cuts& cuts = cuts_[factor];
  team.split(cuts.parts.size() - 1, nanoseconds(rows_), [&](std::size_t first, std::size_t end) {
    RowBatch& batch = batches_[first];
    for (std::size_t part = first; part < end; ++part) {
      for (std::size_t b = cuts.parts[part]; b < cuts.parts[part + 1]; ++b) {
        batch.select(factor, cuts.batches[b], cuts.batches[b + 1], spreads);
        body(batch, Levels{cuts.batches[b], cuts.batches[b + 1] - cuts.batches[b]}, part);
      }
    }
  });
}

template <class Body>
void RowPasses::sum_slopes(bool with_likelihood, LikelihoodSums& sums, Team& team, const Body& body) {
  const std::size_t q = rows_.factors[last_].columns;
  for (PackedSums& part : part_sums_) {
    part.value = 0;
    part.coefficients.assign_zeros(round_up(rows_.width, kernels::kColumnGroup));
    part.own.assign_zeros(sums.own.size());
    part.predictor.assign_zeros(sums.own.size());
    for (std::size_t k = 0; k < sums.effects.size(); ++k)
      part.effects[k].assign_zeros(k == last_ ? 0 : sums.effects[k].size());
  }
  for_batches(last_, true, team, [&](RowBatch& batch, Levels levels, std::size_t part) {
    body(batch, levels);
    batch.spread(with_likelihood, part_sums_[part]);
    kernels::assign(batch.sums().slopes,
                    std::span(sums.effects[last_]).subspan(levels.first * q, levels.count * q));
  });

  const auto total = [&](std::span<Lanes> out, const auto& buffer_of) {
    team.split(out.size(), static_cast<double>(out.size() * part_sums_.size()),
               [&](std::size_t first, std::size_t end) {
                 kernels::assign(nullptr, out.subspan(first, end - first));
                 for (const PackedSums& part : part_sums_)
                   kernels::add_unpacked(std::invoke(buffer_of, part).from(first),
                                         out.subspan(first, end - first));
               });
  };
  sums.value = 0;
  for (const PackedSums& part : part_sums_) sums.value += part.value;
  total(std::span(sums.coefficients).first(rows_.column_means.size()), &PackedSums::coefficients);
  total(sums.own, &PackedSums::own);
  total(sums.predictor, &PackedSums::predictor);
  for (std::size_t k = 0; k < sums.effects.size(); ++k) {
    if (k != last_)
      total(sums.effects[k], [k](const PackedSums& part) -> const PackedBuffer& { return part.effects[k]; });
  }
}

void RowPasses::update_levels(GlmmState& state, const Stream& stream, LikelihoodSums& sums, Team& team) {
  pack(state);
  for (std::size_t turn = 1; turn <= rows_.factors.size(); ++turn) {
    const std::size_t k = (last_ + turn) % rows_.factors.size();
    const std::size_t q = rows_.factors[k].columns;
    const LaneVector precision = precision_of_root(state.roots[k], q);
    const auto update = [&](RowBatch& batch, Levels levels, std::size_t /*part*/ = 0) {
      batch.evaluate();
      batch.step(precision, stream.with_stage(static_cast<std::uint32_t>(k)),
                 std::span(state.effects[k]).subspan(levels.first * q, levels.count * q));
    };
    k == last_ ? sum_slopes(true, sums, team, update) : for_batches(k, false, team, update);
  }
}

void RowPasses::evaluate(const GlmmState& state, LikelihoodSums& sums, Team& team) {
  pack(state);
  sum_slopes(true, sums, team, [](RowBatch& batch, Levels) { batch.evaluate(); });
}

Curvatures RowPasses::curvatures(const GlmmState& state, Team& team) {
  pack(state);
  Curvatures result{.of_rows = LargeVector<float>(rows_.rows)};
  for (std::size_t k = 0; k < rows_.factors.size(); ++k) {
    const std::size_t q = rows_.factors[k].columns;
    Vector& of_levels = result.of_levels.emplace_back(state.effects[k].size() * q);
    Vector& pulls = result.pulls.emplace_back(state.effects[k].size());
    for_batches(k, false, team, [&](RowBatch& batch, Levels levels, std::size_t) {
      batch.evaluate(k == last_ ? result.of_rows.data() : nullptr);
      for (std::size_t i = 0, first = levels.first * q; i < levels.count; ++i, first += q) {
        const kernels::LevelSums own = batch.sums().from(i, q);
        for (std::size_t j = 0; j < q; ++j) {
          pulls[first + j] = mean_of(own.slopes[j]);
          for (std::size_t m = 0; m < q; ++m) {
            const double curvature = of_levels[(first + j) * q + m] =
                mean_of(own.curvatures[std::max(j, m) * q + std::min(j, m)]);
            pulls[first + j] += curvature * mean_of(state.effects[k][first + m]);
          }
        }
      }
    });
  }
  return result;
}

void RowPasses::weigh(const Curvatures& curvatures, const LaneVector& coefficients,
                      const LevelValues& effects, LikelihoodSums& sums, Team& team) {
  pack_predictor(coefficients, 0, effects);
  sum_slopes(false, sums, team, [&](RowBatch& batch, Levels) { batch.weigh(curvatures.of_rows.data()); });
}

}  // namespace crosshatch
