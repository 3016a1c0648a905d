// Helpers for every test.
#pragma once

#include <gtest/gtest.h>

#include <functional>

#include "engine/posterior/summary.h"
#include "engine/schedule/memory_output.h"
#include "engine/study/simulation.h"
#include "io/system/file.h"
#include "tests/support/kernel_support.h"

namespace crosshatch::testing {

/// The message of the InputError that `action` throws, or "no error".
std::string refusal(const std::function<void()>& action);
::testing::AssertionResult contains(const std::string& text, const std::string& part);

/// A file of the optional data folder.
io::Path data_file(const std::string& name);
/// Whether that folder is absent, outside CI. In CI a test goes on without it, and fails.
bool may_skip_reference_data();

Table parse_table(const std::string& csv, const ModelOptions& model);
Vector numbers_of(const Table& table, const std::string& column);
Names texts_of(const Table& table, const std::string& column);

/// A scenario with an intercept and one normal covariate.
Scenario simple_scenario(std::uint64_t rows, std::uint64_t columns, double observed,
                         std::array<double, 3> variances);
Plan plan_of(const ModelOptions& model, const std::string& method, const MethodOptions& options = {});

Dataset dataset_of(Table table, const ModelOptions& model, const DatasetOptions& options = {});
/// Runs a plan of one method.
Posterior fit_in_memory(Table table, const Plan& plan);

/// Columns that hold a copy of the values.
Column number_column(std::string name, std::span<const double> values);
Column text_column(const std::string& name, const Names& values);

/// Fits one simulated data set with these methods.
Summary fit_scenario(const Scenario& scenario, const std::vector<MethodPlan>& methods,
                     const std::string& prior = "default");

}  // namespace crosshatch::testing
