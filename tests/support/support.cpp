#include "tests/support/support.h"

#include <cstdlib>

#include "crosshatch/input_error.h"
#include "engine/base/message.h"
#include "engine/table/views.h"
#include "io/table/reader.h"

namespace crosshatch::testing {
namespace {

// Property tests get a fixed seed, unless RC_PARAMS asks for another.
[[maybe_unused]] const int seeded = setenv("RC_PARAMS", "seed=1", 0);

}  // namespace

std::string refusal(const std::function<void()>& action) {
  try {
    action();
  } catch (const InputError& error) {
    return spelled(error.what(), Spelling::kFlags);
  }
  return "no error";
}

::testing::AssertionResult contains(const std::string& text, const std::string& part) {
  if (text.find(part) != std::string::npos) return ::testing::AssertionSuccess();
  return ::testing::AssertionFailure() << "\"" << text << "\" lacks \"" << part << "\"";
}

io::Path data_file(const std::string& name) { return io::Path(CROSSHATCH_DATA_DIR) / name; }

bool may_skip_reference_data() {
  const char* in_ci = std::getenv("CI");
  return !exists(data_file("")) && (in_ci == nullptr || std::string_view(in_ci) != "true");
}

Table parse_table(const std::string& csv, const ModelOptions& model) {
  return io::read_table(io::memory_source(csv), columns_to_fit(model)).table;
}

Vector numbers_of(const Table& table, const std::string& column) {
  Vector values(table.batches() * kBatchRows);
  for (std::size_t batch = 0; batch < table.batches(); ++batch)
    table.column({column, ColumnKind::kNumbers}).numbers.read(batch, &values[batch * kBatchRows]);
  values.resize(table.rows);
  return values;
}

Names texts_of(const Table& table, const std::string& column) {
  const Column& found = table.column({column, ColumnKind::kText});
  Names values;
  for (std::uint64_t row = 0; row < table.rows; ++row)
    values.push_back(found.codes[row] == kMissingCode ? "" : found.labels[found.codes[row]]);
  return values;
}

Scenario simple_scenario(std::uint64_t rows, std::uint64_t columns, double observed,
                         std::array<double, 3> variances) {
  return {.rows = rows,
          .columns = columns,
          .bands = {{rows, observed}},
          .intercept = true,
          .covariates = {Covariates()},
          .b = {1, 0.5},
          .variances = variances};
}

Plan plan_of(const ModelOptions& model, const std::string& method, const MethodOptions& options) {
  return {.model = model, .methods = {{method, options}}, .effect_draws = 0};
}

Dataset dataset_of(Table table, const ModelOptions& model, const DatasetOptions& options) {
  return build_dataset(make_design(std::move(table), model), options);
}

Posterior fit_in_memory(Table table, const Plan& plan) {
  validate(plan);
  return run_in_memory(Fit(std::move(table), plan)).front();
}

Column number_column(std::string name, std::span<const double> values) {
  Column column{.name = std::move(name)};
  column.numbers.append(values);
  return column;
}

Column text_column(const std::string& name, const Names& values) {
  return view_table({{name, values}}, {{name, ColumnKind::kText}}).columns.front();
}

Summary fit_scenario(const Scenario& scenario, const std::vector<MethodPlan>& methods,
                     const std::string& prior) {
  Plan plan{.model = scenario.model(), .methods = methods, .effect_draws = 0};
  plan.model.prior.name = prior;
  return summarise(run_in_memory(Fit(Simulation(scenario, 1, 1).table(), plan)));
}

}  // namespace crosshatch::testing
