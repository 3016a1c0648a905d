// The columns that terms expand to, with R's names and contrasts.
#pragma once

#include <string>
#include <vector>

#include "engine/model/coding.h"
#include "engine/model/formula.h"

namespace crosshatch {

inline constexpr std::string_view kIntercept = "(Intercept)";

/// A product of parts.
struct TermColumn {
  struct Part {
    std::size_t variable;
    std::size_t column = 0;  // among its numbers
    Vector by_category;      // in place of a number
  };

  std::string name;
  std::vector<Part> parts;

  /// Whether it is a product of categories alone that is 0 or 1. The intercept is one.
  [[nodiscard]] bool is_indicator() const;
};

std::vector<TermColumn> term_columns(const TermList& list, const Codings& codings);

/// One of the effects that each level of a grouping factor has. Each has a variance.
struct EffectColumn {
  std::size_t factor;
  std::string group;
  std::string term;
  std::size_t block;  // effects of one block are correlated

  /// Of its variance: g, or x|g.
  [[nodiscard]] std::string label() const { return term == kIntercept ? group : term + "|" + group; }
};

/// Factor after factor.
std::vector<EffectColumn> effect_columns(const Formula& formula, const Codings& codings);

/// The pairs that have a correlation, in the order of a draw.
std::vector<std::pair<std::size_t, std::size_t>> correlated_pairs(const std::vector<EffectColumn>& columns);

}  // namespace crosshatch
