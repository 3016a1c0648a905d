// What depends on the kind of response. Each family has a file of its own, and other code asks a family what
// it has or does, never which one it is.
#pragma once

#include <functional>

#include "engine/base/matrix.h"
#include "engine/model/model.h"
#include "engine/model/parameter_layout.h"
#include "engine/table/table.h"

namespace crosshatch {

/// The distribution of a new response.
struct Forecast {
  double mean;
  double sd;
  double lower;
  double upper;
  Vector probabilities;  // of each category
};

/// A fitted family's part in predictions.
struct Forecaster {
  /// Given the mean and the variance of the linear predictor, which is taken as normal, and the row's weight.
  std::function<Forecast(double centre, double variance, double weight)> forecast;
  /// The number that each category counts as.
  Vector category_values;
  /// The family's own parameters that move all predictors alike, each with its weight.
  std::vector<std::pair<std::size_t, double>> shifts;
};

/// How a simulation turns a normal variable into a response: up to `cuts[k]` it becomes `labels[k]`.
struct ResponseCuts {
  Vector cuts;
  Vector labels;  // none if it stays as it is
};

class Family {
 public:
  struct Traits {
    std::string_view name;
    /// The response is labels, cut from a latent normal variable with variance 1. Otherwise it is numbers,
    /// and has a residual variance.
    bool has_categories = false;
    /// In place of an intercept.
    bool has_cutpoints = false;
  };

  explicit Family(Traits own) : traits(own) {}
  virtual ~Family() = default;

  /// The ordered categories of the response in these rows, if it has any. Refuses a response or a formula
  /// that does not suit the family.
  [[nodiscard]] virtual Names code_response(const Model& /*model*/, const Column& /*response*/,
                                            const RowFlags& /*used*/) const {
    return {};
  }
  /// The label whose probability is modelled, if there is one such.
  [[nodiscard]] virtual std::string success(const Model& /*model*/) const { return ""; }
  /// Adds its own parameters, after those of the grouping factors.
  virtual void add_parameters(const Model& /*model*/, ParameterLayout& /*layout*/) const {}

  /// `means` are the parameters' posterior means, and `tail` is the probability beyond each end of an
  /// interval.
  [[nodiscard]] virtual Forecaster forecaster(const Model& model, const ParameterLayout& layout,
                                              const Vector& means, double tail) const = 0;

  [[nodiscard]] virtual ResponseCuts simulation_cuts(const Vector& /*cutpoints*/) const { return {}; }
  /// Cutpoints for a simulation, at which no category of a latent variable with this mean and SD is rare.
  [[nodiscard]] virtual Vector balanced_cutpoints(double /*mean*/, double /*spread*/) const { return {}; }

  const Traits traits;
};

const Family& gaussian_family();
const Family& probit_family();
const Family& ordinal_family();

Names family_names();
const Family& find_family(std::string_view name);

/// With its formula parsed and its family found, but nothing coded yet.
Model make_model(const ModelOptions& options);
/// The layout of a model whose coefficients have these names.
ParameterLayout layout_of(const Model& model, const Names& coefficients);

}  // namespace crosshatch
