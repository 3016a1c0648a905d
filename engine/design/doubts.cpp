#include "engine/design/doubts.h"

#include <fmt/format.h>

#include "engine/base/parallel.h"
#include "engine/design/outliers.h"
#include "engine/table/labels.h"

namespace crosshatch {
namespace {

void doubt_levels(const Grouping& grouping, Names& warnings) {
  constexpr std::size_t kFewestLevels = 5;
  const std::string name = in_quotes(grouping.name);
  if (grouping.labels.size() < kFewestLevels) {
    warnings.push_back(
        fmt::format("{} has only {} levels, which say little about its variance: that is mostly prior in a "
                    "posterior, and unreliable as an estimate. Consider making it a fixed effect.",
                    name, grouping.labels.size()));
  }
  warn_of_look_alikes(grouping.name, grouping.labels, warnings);
  if (const auto rounded = find_rounded_id(grouping.labels)) {
    warnings.push_back(
        fmt::format("{} has the level {}, which looks like a long ID that was rounded, so different "
                    "IDs may have become one. Export them as text.",
                    name, in_quotes(*rounded)));
  }
}

/// Among terms, x^2 is only x.
void doubt_powers(const Formula& formula, Names& warnings) {
  const Expression whole = parse_expression(formula.text);
  const auto joins_terms = [](const Expression& part) {
    return part.kind == Expression::kCall &&
           find_name({"+", "-", "*", "/", ":", "^", "%in%", "(", "|", "||"}, part.name);
  };
  for (std::vector open{&whole.arguments[1]}; !open.empty();) {
    const Expression& part = *open.back();
    open.pop_back();
    if (!joins_terms(part)) continue;
    for (const Expression& argument : part.arguments) open.push_back(&argument);
    if (part.calls("^") && !joins_terms(part.arguments[0]))
      warnings.push_back(fmt::format("In a formula, {0} is just {1}, as in R. For the power, write I({0}).",
                                     part.label(), part.arguments[0].label()));
  }
}

void doubt_values(const Design& design, const Expression& expression, Names& warnings) {
  const auto outliers = find_outliers(design, expression);
  if (!outliers) return;
  const std::uint64_t others = outliers->count - 1;
  warnings.push_back(
      fmt::format("{} is {:g} in {}{}, while all its other values lie within {:.3g} of {:.6g}. That can "
                  "decide the whole fit. Is it "
                  "a total, an error or a code for a missing value?",
                  in_quotes(expression.label()), outliers->value, design.table.place(outliers->row),
                  others == 0 ? "" : fmt::format(" and far out in {} more", with_commas(others)),
                  outliers->reach, outliers->centre));
}

}  // namespace

void warn_of_look_alikes(const std::string& name, const Names& labels, Names& warnings) {
  const LookAlikes found = find_look_alikes(labels);
  if (found.count == 0) return;
  warnings.push_back(fmt::format(
      "{} has levels that differ only in case or in how a number is written, such as {} and {} ({} in all). "
      "They were kept "
      "apart; if they are the same, spell them alike.",
      in_quotes(name), in_quotes(found.first), in_quotes(found.second), counted(found.count, "pair")));
}

void add_doubts(Design& design) {
  const Model& model = design.model;
  doubt_powers(model.formula, design.summary.warnings);
  std::vector<const Expression*> numeric;
  const auto add = [&](const Variable& variable) {
    if (!coding_of(model.codings, variable.label).categories.empty()) return;
    numeric.push_back(variable.kind == ValueKind::kBasis ? &Call(variable.expression).first()
                                                         : &variable.expression);
  };
  if (model.family->traits.latent == nullptr) add(model.formula.response);
  for (const Variable& offset : model.formula.offsets) add(offset);
  for (const Variable* variable : model.formula.predictors()) add(*variable);
  std::vector<Names> found(numeric.size() + design.groupings.size());
  parallel_for(found.size(), [&](std::size_t k) {
    if (k < numeric.size()) return doubt_values(design, *numeric[k], found[k]);
    doubt_levels(design.groupings[k - numeric.size()], found[k]);
  });
  for (const Names& warnings : found) add_new(warnings, design.summary.warnings);
}

}  // namespace crosshatch
