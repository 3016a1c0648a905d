// What was asked for, and how it was coded. A model holds no rows, and is stored with its run.
#pragma once

#include <map>

#include "engine/model/formula.h"
#include "engine/model/prior.h"

namespace crosshatch {

class Family;

struct ModelOptions {
  std::string formula;
  std::string family = "gaussian";
  Names categories;                                 // of the response, lowest first; empty to find them
  std::map<std::string, std::uint64_t> min_counts;  // by grouping factor
  PriorOptions prior;
};

/// What the fitted data fixed about one variable.
struct Coding {
  Names categories;  // empty for numbers
  double centre = 0;
  double spread = 1;
  bool logical = false;  // 0 and 1, which enter a term as a factor's categories would

  bool operator==(const Coding&) const = default;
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
  std::vector<Coding> codings;  // for `formula.variables`
  std::vector<Alias> aliases;
};

}  // namespace crosshatch
