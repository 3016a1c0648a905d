// Zhang and Li's Algorithm 1: SGLD for a full matrix, with the effects integrated out of each subset.
#include "engine/base/errors.h"
#include "engine/methods/methods.h"
#include "engine/methods/subset/balanced_gradient.h"
#include "engine/methods/subset/langevin.h"

namespace crosshatch {

Sampler prepare_sgld(const Problem& problem) {
  const Store& store = problem.store;
  if (!cells_of(problem.data).is_full) {
    if (store.has_repeated_cells())
      refuse("sgld needs exactly one observation in each cell, but some cells have several. Use psgld.");
    const std::uint64_t cells = store.factors[0].levels() * store.factors[1].levels();
    refuse("sgld needs a full matrix, but {} of the {} cells are missing. Use psgld.",
           with_commas(cells - store.rows), with_commas(cells));
  }
  const BatchSize size =
      choose_batch_size(problem.data, problem.options.batch_rows, problem.options.batch_cols);
  Sampler sampler = langevin_sampler(problem, size, moment_point(store), [&data = problem.data, size] {
    return std::make_unique<BalancedGradient>(data, size);
  });
  sampler.warnings.emplace_back(
      "sgld is approximate: it follows the likelihood of subsets, not of all the data. collapsed is exact.");
  return sampler;
}

}  // namespace crosshatch
