// A posterior predictive check. A fit does not keep its table, so it keeps a sample of the rows for this.
#pragma once

#include "engine/design/design.h"
#include "engine/posterior/posterior.h"

namespace crosshatch {

struct SampleRows {
  struct Row {
    double response;
    double offset;
    double size;
    double repeats;
  };

  std::vector<Row> rows;
  Vector covariates;                 // for the layout's coefficients, row after row
  Vector values;                     // likewise for the model's effects,
  std::vector<std::size_t> effects;  // with their places among all
};

/// Evenly spread. A Gaussian fit is so quick that it takes fewer.
SampleRows sample_rows(const Design& design, const DesignMatrix& matrix, const ParameterLayout& layout);

/// Sets the check of a result that has effects, and warns of overdispersion.
void check_against(const SampleRows& sample, const Stream& stream, Posterior& result);

}  // namespace crosshatch
