// One data set with a plan's methods set up on it: the one place where a table, a store and the methods meet.
#pragma once

#include <exception>

#include "engine/methods/methods.h"
#include "engine/schedule/plan.h"
#include "engine/schedule/target.h"

namespace crosshatch {

/// One method on one data set, set up and checked but not yet run.
struct Job {
  std::string method;
  Problem problem;
  Sampler sampler;
  std::optional<Target> target;
  std::optional<Estimate> estimate;  // an estimator's whole work is its set-up
  double setup_seconds = 0;
  std::exception_ptr failure;  // an InputError or a MethodError
};

class Fit {
 public:
  /// Replications count from 1, and a single fit is replication 1. Data that cannot be fitted throw
  /// InputError, but a method that cannot be set up keeps its failure. `stored` is the model of a run that is
  /// being resumed.
  Fit(Table table, const Plan& plan, std::uint32_t replication = 1, const std::optional<Model>& stored = {});

  /// Other methods on the same data, which are shared.
  [[nodiscard]] Fit with(std::vector<MethodPlan> methods) const;
  /// Throws the first failure of a method's set-up.
  void check() const;

  [[nodiscard]] const Plan& plan() const { return plan_; }
  [[nodiscard]] std::uint32_t replication() const { return replication_; }
  [[nodiscard]] const std::shared_ptr<const Dataset>& data() const { return data_; }
  [[nodiscard]] const std::vector<Job>& jobs() const { return jobs_; }
  /// Writes the settings that the methods chose into a plan, so that a stored plan holds every one.
  void pin_settings(Plan& plan) const;

 private:
  Fit(std::shared_ptr<const Dataset> data, Plan plan, std::uint32_t replication);

  std::shared_ptr<const Dataset> data_;
  Plan plan_;
  std::uint32_t replication_;
  std::vector<Job> jobs_;
};

}  // namespace crosshatch
