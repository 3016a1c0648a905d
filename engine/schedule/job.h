// One method on one data set, set up and checked but not yet run.
#pragma once

#include <exception>

#include "engine/samplers/methods.h"
#include "engine/schedule/plan.h"

namespace crosshatch {

struct Job {
  std::string method;
  Problem problem;
  Sampler sampler;
  std::optional<Estimate> estimate;  // an estimator's whole work is its set-up
  double setup_seconds = 0;
  std::exception_ptr failure;  // an InputError or a MethodError
};

/// A store with everything that the plan's methods need.
Store store_for(Table table, const Plan& plan, const std::optional<Recipe>& stored = {});

/// Replications count from 1, and a fit is replication 1. A method that cannot be set up keeps its failure.
std::vector<Job> prepare(const Store& store, const Plan& plan, const std::vector<MethodPlan>& methods,
                         std::uint32_t replication);

/// As `prepare`, but throws the first failure.
std::vector<Job> prepare_all(const Store& store, const Plan& plan, const std::vector<MethodPlan>& methods,
                             std::uint32_t replication = 1);

}  // namespace crosshatch
