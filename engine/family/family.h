// What depends on the kind of response. Each family has a file of its own, and other code asks a family what
// it has or does, never which one it is.
//
// A response is a number, a category's index or a proportion of successes. A row's size is its weight in a
// Gaussian model and its trials in a binomial one.
#pragma once

#include <memory>

#include "engine/family/forecast.h"
#include "engine/family/likelihood.h"
#include "engine/family/link.h"
#include "engine/model/model.h"
#include "engine/model/parameter_layout.h"
#include "engine/table/table.h"

namespace crosshatch {

/// How a simulation turns a predictor plus noise into a response: up to `cuts[k]` it becomes `labels[k]`.
struct ResponseCuts {
  Vector cuts;
  Vector labels;  // none if it stays as it is
};

/// The response's column of labels, in the rows that are used.
struct ResponseLabels {
  const Table& table;
  const Column& column;
  const RowFlags& used;
};

class Family {
 public:
  struct Traits {
    std::string_view name;
    std::string_view link;
    /// It has a residual variance, so sums over levels can stand for the rows.
    bool has_residual = false;
    /// Of a response that is a latent variable cut into categories.
    const Link* latent = nullptr;
    /// In place of an intercept.
    bool has_cutpoints = false;
    /// The response may also be successes in several trials.
    bool has_trials = false;
    bool has_shape = false;
    /// What to do if the responses vary more than the family allows. Empty if they cannot.
    std::string_view overdispersion_remedy;

    [[nodiscard]] bool has_counts() const { return !has_residual && latent == nullptr; }
  };
  struct Moments {
    double mean;
    double variance;
  };
  /// The values of its own parameters.
  using Own = std::span<const double>;

  explicit Family(Traits own) : traits(own) {}
  virtual ~Family() = default;

  /// The ordered categories of the response, or none if the labels are proportions. Refuses a response or a
  /// formula that does not suit the family.
  [[nodiscard]] virtual Names code_response(const Model& /*model*/, const ResponseLabels& /*labels*/) const {
    return {};
  }
  /// The label whose probability is modelled, if there is one such.
  [[nodiscard]] virtual std::string success(const Model& /*model*/) const { return ""; }
  /// The number that each of the response's categories counts as.
  [[nodiscard]] virtual Vector values_of(const Names& /*categories*/) const { return {}; }
  /// Adds its own parameters, after those of the grouping factors.
  virtual void add_parameters(const Model& /*model*/, ParameterLayout& /*layout*/) const {}
  /// Where they lie in a draw.
  [[nodiscard]] virtual ParameterBlock own_parameters(const ParameterLayout& /*layout*/) const { return {}; }

  /// Null for a family with a residual.
  [[nodiscard]] virtual std::unique_ptr<Likelihood> likelihood(const ResponseTally& /*tally*/) const {
    return nullptr;
  }

  [[nodiscard]] virtual Moments moments(double predictor, double size, Own own) const = 0;
  /// With all its constants. That of a proportion is the probability of its number of successes.
  [[nodiscard]] virtual double log_density(double response, double predictor, double size, Own own) const = 0;
  [[nodiscard]] virtual double draw(double predictor, double size, Own own, Random& random) const = 0;
  /// `tail` is the probability beyond each end of an interval.
  [[nodiscard]] virtual Forecaster forecaster(const Model& /*model*/, const OwnParameters& own,
                                              double tail) const {
    return simulating_forecaster(*this, own, tail);
  }

  [[nodiscard]] virtual ResponseCuts simulation_cuts(const Vector& /*cutpoints*/) const { return {}; }
  /// Cutpoints for a simulation, at which no category of a latent variable with this mean and SD is rare.
  [[nodiscard]] virtual Vector balanced_cutpoints(double /*mean*/, double /*spread*/) const { return {}; }

  const Traits traits;
};

const Family& gaussian_family();
const Family& binomial_family(const Link& link);
const Family& ordinal_family(const Link& link);
const Family& poisson_family();
const Family& negbinomial_family();

Names family_names();
Names link_names();
/// An empty link stands for the family's usual one.
const Family& find_family(std::string_view name, std::string_view link = "");
/// The link as `ModelOptions` has it, which is empty for the usual one.
std::string unusual_link(const Family& family);
/// Such as "ordinal with the logit link".
std::string describe(const Family& family);

/// With its formula parsed and its family found, but nothing coded yet.
Model make_model(const ModelOptions& options);
/// The layout of a model whose coefficients have these names.
ParameterLayout layout_of(const Model& model, const Names& coefficients);

/// Whether the response is read as labels, and not as numbers.
bool has_labelled_response(const Model& model);
/// Whether a coded model's weights are its rows' sizes. Otherwise they count repeats of a row.
bool has_weights_as_sizes(const Model& model);
/// Only the sampler for slopes takes weights, or a prior on the coefficients, with a Gaussian response.
bool needs_slope_store(const Model& model);

}  // namespace crosshatch
