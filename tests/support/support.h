// Helpers for every test.
#pragma once

#include <gtest/gtest.h>

#include <functional>

#include "engine/analysis/summary.h"
#include "engine/schedule/memory_output.h"
#include "engine/simulation/simulation.h"
#include "io/system/file.h"

namespace crosshatch::testing {

/// The message of the InputError that `action` throws, or "no error".
std::string refusal(const std::function<void()>& action);
::testing::AssertionResult contains(const std::string& text, const std::string& part);

/// Runs `check` once on each instruction set that the machine has.
void on_every_instruction_set(const std::function<void()>& check);

/// A file of the optional data folder.
io::Path data_file(const std::string& name);

Table parse_table(const std::string& csv, const ModelOptions& model);
Vector numbers_of(const Table& table, const std::string& column);
Names texts_of(const Table& table, const std::string& column);

/// A scenario with an intercept and one normal covariate.
Scenario simple_scenario(std::uint64_t rows, std::uint64_t columns, double observed,
                         std::array<double, 3> variances);
Plan plan_of(const ModelOptions& model, const std::string& method, const MethodOptions& options = {});

/// Fits one simulated data set with these methods.
Summary fit_scenario(const Scenario& scenario, const std::vector<MethodPlan>& methods,
                     const std::string& prior = "default");

/// Pearson's statistic for equal expected counts, as a standard normal score (Wilson and Hilferty).
double uniformity_score(const std::vector<int>& counts);

}  // namespace crosshatch::testing
