// The pattern pass with its limit, and the random draws.
#include "bench/fixtures.h"
#include "kernels/truncated_normal.h"

namespace crosshatch::bench {
namespace {

/// Both factors' passes, as in one sweep of eight chains.
void pattern_pass(benchmark::State& state, const std::string& data) {
  const Fit* fit = data_named(data, state);
  if (fit == nullptr) return;
  const Store& store = fit->data()->store;
  const ChosenInstructionSet chosen(state);
  const LevelValues effects = store.zero_level_values();
  LevelValues sums = effects;
  for ([[maybe_unused]] auto iteration : state) {
    for (std::size_t k = 0; k < 2; ++k)
      store.add_other_factors(k, 0, store.factors[k].blocks.size(), effects, sums[k].data());
    benchmark::ClobberMemory();
  }
  report_rate(state, "ratings", store.observations());
}
BENCHMARK_CAPTURE(pattern_pass, movielens_like, "movielens-like")->Apply(on_each_instruction_set);
BENCHMARK_CAPTURE(pattern_pass, insteval, "insteval")->Apply(on_each_instruction_set);

/// As many loads and adds, at random places of each factor's effects, with no lists and no sums to store.
/// With `in_first_cache`, each stretch of loads stays within 32 KB, which is the best that any tiling could
/// do.
void pattern_limit(benchmark::State& state, const std::string& data, bool in_first_cache) {
  const Fit* fit = data_named(data, state);
  if (fit == nullptr) return;
  const Store& store = fit->data()->store;
  const ChosenInstructionSet chosen(state);
  const LevelValues effects = store.zero_level_values();
  struct Stretch {
    const Lanes* tile;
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

void truncated_normal_draws(benchmark::State& state) {
  const ChosenInstructionSet chosen(state);
  const std::vector<Lanes> bounds{-kernels::kOpenBound, -1.3, -0.6, 0.1, 0.8, kernels::kOpenBound};
  LaneRandom random(Stream{});
  std::vector<std::uint8_t> categories(256);
  std::vector<Lanes> predictors;
  for (std::uint8_t& category : categories) {
    category = static_cast<std::uint8_t>(random[0].below(5));
    predictors.push_back(random.normal());
  }
  std::vector<Lanes> values;
  for (Stream stream; state.KeepRunning(); ++stream.iteration) {
    values = predictors;
    kernels::draw_truncated_normals(categories.data(), bounds.data(), stream, 0, values);
  }
  report_rate(state, "draws", static_cast<double>(categories.size() * kLanes));
}
BENCHMARK(truncated_normal_draws)->Apply(on_each_instruction_set);

}  // namespace
}  // namespace crosshatch::bench
