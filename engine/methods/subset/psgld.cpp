// Zhang and Li's Algorithm 2: pigeonhole SGLD.
#include "engine/methods/subset/psgld.h"

#include "engine/methods/methods.h"

namespace crosshatch {

Pigeonholes::Pigeonholes(const Problem& problem, const Vector& theta, std::uint32_t default_scans)
    : data(problem.data),
      size(choose_batch_size(data, problem.options.batch_rows, problem.options.batch_cols)),
      inner{problem.options.inner_warmup.value_or(InnerChain().warmup),
            problem.options.inner_sweeps.value_or(default_scans)} {
  inner.run_up = choose_run_up(data, size, inner, theta);
}

void Pigeonholes::describe(Sampler& sampler, double gradients) const {
  sampler.settings = {.batch_rows = size[0],
                      .batch_cols = size[1],
                      .inner_sweeps = inner.scans,
                      .inner_warmup = inner.warmup};
  const double observations = expected_observations(data, size);
  const double levels = size[0] + static_cast<double>(size[1]);
  const double scans = static_cast<double>(inner.length());
  const double for_observation = inner.run_up > 0 ? 0.1 * (scans + kLanes * inner.run_up) : 0.5 * scans;
  sampler.step_nanoseconds =
      2000 + 15 * observations + gradients * (for_observation * observations + 0.7 * scans * levels);
  sampler.task_bytes = sizeof(float) * scans * levels + 100 * observations;
}

Sampler prepare_psgld(const Problem& problem) {
  const Vector estimate = moment_point(problem.store);
  const Pigeonholes pigeonholes(problem, estimate, InnerChain().scans);
  Sampler sampler = langevin_sampler(problem, pigeonholes.size, estimate, pigeonholes);
  pigeonholes.describe(sampler, 1);
  sampler.warnings.emplace_back(
      "psgld is approximate: it follows the likelihood of subsets, which on real data can be biased by "
      "several posterior SDs. psgld-cv removes that bias, and collapsed is exact.");
  return sampler;
}

}  // namespace crosshatch
