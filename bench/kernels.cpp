// The pattern pass with its limit, and the random draws.
#include "bench/fixtures.h"
#include "kernels/densities.h"

namespace crosshatch::bench {
namespace {

template <class Value>
std::vector<LargeVector<Value>> zeros_for(const Store& store) {
  std::vector<LargeVector<Value>> values;
  for (const Factor& factor : store.factors) values.emplace_back(factor.levels());
  return values;
}

/// Both factors' passes, as in one scan of eight chains.
template <class Value>
void pattern_pass(benchmark::State& state, const std::string& data) {
  const Fit* fit = data_named(data, state);
  if (fit == nullptr) return;
  const Store& store = fit->data()->store;
  const ChosenInstructionSet chosen(state);
  const auto effects = zeros_for<Value>(store);
  LevelValues sums = store.zero_level_values();
  for ([[maybe_unused]] auto iteration : state) {
    for (std::size_t k = 0; k < 2; ++k)
      store.add_other_factors(k, 0, store.factors[k].blocks.size(), effects, sums[k].data());
    benchmark::ClobberMemory();
  }
  report_rate(state, "ratings", store.observations());
}
void pattern_on_grid(benchmark::State& state, const std::string& data) {
  pattern_pass<kernels::GridLanes>(state, data);
}
void pattern_in_doubles(benchmark::State& state, const std::string& data) {
  pattern_pass<Lanes>(state, data);
}
BENCHMARK_CAPTURE(pattern_on_grid, movielens_like, "movielens-like")->Apply(on_each_instruction_set);
BENCHMARK_CAPTURE(pattern_on_grid, insteval, "insteval")->Apply(on_each_instruction_set);
BENCHMARK_CAPTURE(pattern_in_doubles, movielens_like, "movielens-like")->Apply(on_each_instruction_set);

/// As many loads and adds on the grid, at random places of each factor's effects, with no lists and no sums
/// to store. With `in_first_cache`, each stretch of loads stays within 16 KB, which is the best that any
/// tiling could do.
void pattern_limit(benchmark::State& state, const std::string& data, bool in_first_cache) {
  const Fit* fit = data_named(data, state);
  if (fit == nullptr) return;
  const Store& store = fit->data()->store;
  const ChosenInstructionSet chosen(state);
  const auto effects = zeros_for<kernels::GridLanes>(store);
  struct Stretch {
    const kernels::GridLanes* tile;
    LargeVector<std::uint16_t> indices;
  };
  std::vector<Stretch> stretches;
  Random random(Stream{});
  for (std::size_t k = 0; k < 2; ++k) {
    const std::size_t levels = effects[k].size();
    const std::size_t width = in_first_cache ? 512 : levels;
    for (std::size_t first = 0; first < levels; first += width) {
      const auto size = static_cast<std::uint32_t>(std::min(width, levels - first));
      stretches.push_back({&effects[k][first], LargeVector<std::uint16_t>(store.rows * size / levels)});
      for (std::uint16_t& index : stretches.back().indices)
        index = static_cast<std::uint16_t>(random.below(size) * kLanes);
    }
  }
  for ([[maybe_unused]] auto iteration : state) {
    for (const Stretch& stretch : stretches)
      benchmark::DoNotOptimize(kernels::bare_gather(stretch.indices, stretch.tile));
  }
  report_rate(state, "ratings", store.observations());
}
BENCHMARK_CAPTURE(pattern_limit, movielens_like, "movielens-like", false)->Apply(on_each_instruction_set);
BENCHMARK_CAPTURE(pattern_limit, movielens_like_in_l1, "movielens-like", true)
    ->Apply(on_each_instruction_set);

void normal_draws(benchmark::State& state) {
  const ChosenInstructionSet chosen(state);
  std::vector<float> normals(4096);
  for (Stream stream; state.KeepRunning(); ++stream.iteration) kernels::fill_normals(stream, normals);
  report_rate(state, "draws", static_cast<double>(normals.size()));
}
BENCHMARK(normal_draws)->Apply(on_each_instruction_set);

/// In floats, with 32 rows for each level.
void density(benchmark::State& state, kernels::Density kind) {
  constexpr std::size_t kLevels = 16;
  constexpr std::size_t kRows = 32 * kLevels;
  const ChosenInstructionSet chosen(state);
  LaneRandom random(Stream{});
  std::vector<float> responses;
  std::vector<Lanes> values{0.5, 1, 2};  // the constants, and then the predictors
  std::vector<std::uint64_t> starts{0};
  for (std::size_t row = 1; row <= kRows; ++row) {
    responses.push_back(static_cast<float>(random[0].below(2)));
    values.push_back(random.normal());
    if (row % 32 == 0) starts.push_back(row);
  }
  std::vector<Lanes> memory(2 * kRows);
  std::vector<Lanes> sums(3 * kLevels);
  const kernels::PackedLanes packed{memory.data()};
  kernels::pack(values, packed);
  while (state.KeepRunning())
    kernels::add_density(kind, packed, {{starts, 0, {kRows}}, responses.data(), nullptr, packed + 3},
                         {packed + 2 * kRows, {}, packed + 3 * kRows},
                         {sums.data(), &sums[kLevels], &sums[2 * kLevels]});
  report_rate(state, "rows", kRows * kLanes);
}
BENCHMARK_CAPTURE(density, logit, kernels::Density::kLogit)->Apply(on_each_instruction_set);
BENCHMARK_CAPTURE(density, probit, kernels::Density::kProbit)->Apply(on_each_instruction_set);
BENCHMARK_CAPTURE(density, ordinal_probit, kernels::Density::kOrdinalProbit)->Apply(on_each_instruction_set);
BENCHMARK_CAPTURE(density, poisson, kernels::Density::kPoisson)->Apply(on_each_instruction_set);
BENCHMARK_CAPTURE(density, negbinomial, kernels::Density::kNegativeBinomial)->Apply(on_each_instruction_set);

}  // namespace
}  // namespace crosshatch::bench
