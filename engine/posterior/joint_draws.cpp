#include "engine/posterior/joint_draws.h"

#include "engine/base/parallel.h"
#include "engine/posterior/distribution.h"

namespace crosshatch {

JointDraws::JointDraws(const Posterior& posterior, const Effects& effects,
                       const std::vector<std::size_t>& samples)
    : parameters_(posterior.layout.size(), samples.size()), effects_(effects.levels() * samples.size()) {
  const std::vector<std::uint32_t>& kept = effects.kept_draws;
  for (std::size_t j = 0; j < parameters_.rows(); ++j) {
    const Vector series = posterior.series(j);
    means_.push_back(Distribution(series).mean());
    for (std::size_t s = 0; s < size(); ++s)
      parameters_(j, s) =
          series[samples[s] / kept.size() * posterior.length.draws + kept[samples[s] % kept.size()]];
  }
  std::vector<float> draw(effects.levels());
  for (std::size_t s = 0; s < size(); ++s) {
    stop_if_abandoned();
    posterior.draws->read_effects(samples[s] / kept.size(), {samples[s] % kept.size(), 1}, draw);
    for (std::size_t i = 0; i < draw.size(); ++i) effects_[i * size() + s] = draw[i];
  }
}

Matrix JointDraws::parameters(const ParameterBlock& block) const {
  Matrix values(size(), block.size());
  for (std::size_t j = 0; j < block.size(); ++j) {
    for (std::size_t s = 0; s < size(); ++s) values(s, j) = parameters_(block.first + j, s);
  }
  return values;
}

std::vector<std::size_t> spread_evenly(std::size_t count, std::size_t available) {
  std::vector<std::size_t> chosen(std::min(count, available));
  for (std::size_t s = 0; s < chosen.size(); ++s) chosen[s] = s * available / chosen.size();
  return chosen;
}

}  // namespace crosshatch
