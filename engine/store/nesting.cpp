#include "engine/store/nesting.h"

#include <fmt/format.h>

#include <optional>

namespace crosshatch {
namespace {

std::optional<Nesting> find_nesting(const Design& design, std::size_t coarse, std::size_t fine) {
  const Grouping& outer = design.groupings[coarse];
  const Grouping& inner = design.groupings[fine];
  if (std::pair(outer.counts.size(), coarse) >= std::pair(inner.counts.size(), fine)) return std::nullopt;
  Nesting nesting{coarse, fine, std::vector<std::uint32_t>(inner.counts.size(), kMissingCode)};
  for (std::size_t i = 0; i < inner.levels.size(); ++i) {
    std::uint32_t& parent = nesting.parents[inner.levels[i]];
    if (parent != kMissingCode && parent != outer.levels[i]) return std::nullopt;
    parent = outer.levels[i];
  }
  for (std::uint32_t level = 0; level < outer.counts.size(); ++level)
    nesting.children.push_back({level, 1, 0});
  for (const std::uint32_t parent : nesting.parents) ++nesting.children[parent].count;
  return nesting;
}

}  // namespace

std::vector<Nesting> find_nestings(const Design& design, Names& warnings) {
  std::vector<Nesting> nestings;
  for (std::size_t coarse = 0; coarse < design.groupings.size(); ++coarse) {
    for (std::size_t fine = 0; fine < design.groupings.size(); ++fine) {
      auto nesting = find_nesting(design, coarse, fine);
      if (!nesting) continue;
      if (nesting->parents.size() == nesting->children.size()) {
        warnings.push_back(fmt::format(
            "{} and {} group the rows in the same way, so only the sum of their variances is identified.",
            in_quotes(design.groupings[coarse].name), in_quotes(design.groupings[fine].name)));
      }
      nestings.push_back(std::move(*nesting));
    }
  }
  return nestings;
}

}  // namespace crosshatch
