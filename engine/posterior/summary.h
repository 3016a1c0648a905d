// The figures that every table, JSON document and report is made from.
#pragma once

#include <array>
#include <limits>
#include <optional>

#include "crosshatch/frame.h"
#include "engine/posterior/diagnostics.h"
#include "engine/posterior/distribution.h"
#include "engine/posterior/figures.h"
#include "engine/posterior/posterior.h"

namespace crosshatch {

/// A figure that does not apply is NaN.
struct ParameterSummary {
  explicit ParameterSummary(std::string parameter = "") : name(std::move(parameter)) {
    figures.fill(std::numeric_limits<double>::quiet_NaN());
  }
  double& operator[](Figure figure) { return figures[figure]; }
  double operator[](Figure figure) const { return figures[figure]; }
  void set_quantiles(const Distribution& from);
  /// Keeps the worse of each diagnostic.
  void add(const Diagnostics& diagnostics);

  std::string name;
  std::array<double, kFigureCount> figures{};
  bool settling = false;
  bool separated = false;
  Distribution
      distribution;  // the pooled draws, or their barycenter across runs or replications, if asked for
};

struct MethodSummary {
  std::string method;
  bool has_draws = true;
  RunLength length;  // in a sweep, of the longest replication
  Convergence convergence;
  double seconds = 0;
  double cpu_seconds = 0;
  std::size_t runs = 1;
  std::uint32_t unconverged_runs = 0;  // in a sweep
  std::vector<ParameterSummary> parameters;
};

struct SweepCounts {
  std::uint32_t planned = 0;
  std::uint32_t complete = 0;
  std::uint32_t failed = 0;
};

struct Summary {
  std::shared_ptr<const Model> model;
  DataSummary data;
  ParameterLayout layout;
  std::string reference;  // empty if there is none
  std::vector<MethodSummary> methods;
  std::optional<SweepCounts> sweep;
  Names warnings;

  [[nodiscard]] const MethodSummary* find(std::string_view method) const;
};

/// Whether a figure applies to a method of this summary.
bool has_figure(const Summary& summary, const MethodSummary& method, const FigureInfo& figure);
/// A row for each method and parameter, and a column for every figure.
Frame frame_of(const Summary& summary);

/// Which of these methods the others are measured against: collapsed, otherwise gibbs, otherwise none ("").
std::string default_reference(const Names& methods);

struct SummaryOptions {
  std::string reference;  // empty for the default
  bool keep_distributions = false;
};

/// Results of one method from separate runs are joined through their barycenter. All must have the same
/// parameters.
Summary summarise(const std::vector<Posterior>& results, const SummaryOptions& options = {});

/// Adds warnings for methods that are far from the reference.
void warn_of_distance(Summary& summary);

}  // namespace crosshatch
