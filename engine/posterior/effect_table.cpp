#include "engine/posterior/effect_table.h"

#include <algorithm>
#include <numeric>

#include "engine/base/errors.h"
#include "engine/base/normal.h"

namespace crosshatch {
namespace {

/// A factor's columns of numbers, by level.
std::vector<std::pair<std::string, Vector>> figures_of(const FactorEffects& factor, double z) {
  Vector lower;
  Vector upper;
  for (std::size_t i = 0; i < factor.means.size(); ++i) {
    lower.push_back(factor.means[i] - z * factor.sds[i]);
    upper.push_back(factor.means[i] + z * factor.sds[i]);
  }
  return {{"count", Vector(factor.counts.begin(), factor.counts.end())},
          {"mean", factor.means},
          {"sd", factor.sds},
          {"lower", lower},
          {"upper", upper},
          {"rhat", factor.rhats}};
}

template <class Values>
Values in_order(const Values& values, const std::vector<std::size_t>& order) {
  Values chosen;
  for (const std::size_t i : order) chosen.push_back(values[i]);
  return chosen;
}

Frame table_of(const FactorEffects& factor, const EffectSelection& selection, double z) {
  const auto figures = figures_of(factor, z);
  std::vector<std::size_t> order = by_label(factor.labels);
  for (const auto& figure : figures) {
    if (figure.first == (selection.sort.empty() && selection.top ? "mean" : selection.sort))
      std::ranges::stable_sort(order, std::greater(), [&](std::size_t i) { return figure.second[i]; });
  }
  if (selection.reverse) std::reverse(order.begin(), order.end());
  order.resize(std::min<std::size_t>(order.size(), selection.top.value_or(UINT32_MAX)));
  Frame frame{{{"group", Names(order.size(), factor.name)}, {"level", in_order(factor.labels, order)}}};
  for (const auto& [name, values] : figures) frame.columns.emplace_back(name, in_order(values, order));
  frame.columns.emplace(frame.columns.end() - 1, "term", Names(order.size(), factor.term));
  return frame;
}

}  // namespace

std::vector<std::size_t> by_label(const Names& labels) {
  const auto key = [&](std::size_t i) {
    const std::string_view label = labels[i];
    return std::pair(label.find_first_not_of("0123456789") == std::string::npos ? label.size() : SIZE_MAX,
                     label);
  };
  std::vector<std::size_t> order(labels.size());
  std::iota(order.begin(), order.end(), 0);
  std::ranges::sort(order, {}, key);
  return order;
}

std::vector<SelectedEffect> selected_effects(const Effects& effects, const EffectSelection& selection) {
  std::vector<SelectedEffect> selected;
  Names groups;
  Names terms;
  std::size_t first = 0;
  for (const FactorEffects& factor : effects.factors) {
    add_new({factor.name}, groups);
    if (selection.group.empty() || factor.name == selection.group) {
      add_new({factor.term}, terms);
      if (selection.term.empty() || factor.term == selection.term) selected.push_back({&factor, first});
    }
    first += factor.labels.size();
  }
  if (terms.empty())
    refuse("there is no grouping factor {}. {}", in_quotes(selection.group),
           suggest(selection.group, groups));
  if (selected.empty())
    refuse("there are no effects of {}. {}", in_quotes(selection.term), suggest(selection.term, terms));
  return selected;
}

Frame effect_table(const Posterior& posterior, const EffectSelection& selection, double level) {
  const std::shared_ptr<const Effects> effects = posterior.effects();
  const double z = normal_quantile((1 + level) / 2);
  Frame frame = table_of({}, selection, z);
  for (const SelectedEffect& effect : selected_effects(*effects, selection))
    frame.append(table_of(*effect.factor, selection, z));
  return frame;
}

}  // namespace crosshatch
