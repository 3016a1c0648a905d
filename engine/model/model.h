// What was asked for, and how it was coded. A model holds no rows, and is stored with its run.
#pragma once

#include <map>

#include "engine/model/formula.h"
#include "engine/model/prior.h"
#include "engine/model/term_columns.h"

namespace crosshatch {

class Family;

struct ModelOptions {
  std::string formula;
  std::string family = "gaussian";
  Names categories;                                 // of the response, lowest first; empty to find them
  std::map<std::string, std::uint64_t> min_counts;  // by grouping factor
  PriorOptions prior;
  std::string weights;  // a column; empty for none
  std::string link;     // empty for the family's usual one
};

/// A column of X that was a sum of multiples of earlier ones, to within `tolerance`, in every fitted row. The
/// fit says nothing about a row in which it is not.
struct Alias {
  std::string column;
  std::map<std::string, double> weights;
  double tolerance = 0;
};

struct Model {
  ModelOptions options;
  Formula formula;
  const Family* family = nullptr;

  // A fit learns these from its table, and predictions reuse them.
  Names response_categories;
  Codings codings;
  std::vector<Alias> aliases;

  [[nodiscard]] bool has_slopes_or_weights() const {
    return formula.has_slopes() || !options.weights.empty();
  }

  [[nodiscard]] std::vector<EffectColumn> effects() const { return effect_columns(formula, codings); }
};

}  // namespace crosshatch
