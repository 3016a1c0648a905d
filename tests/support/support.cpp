#include "tests/support/support.h"

#include <cstdlib>

#include "crosshatch/input_error.h"
#include "engine/schedule/scheduler.h"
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
    return error.what();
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
  return io::read_table(io::memory_source(csv), required_columns(parse_formula(model.formula), model.family))
      .table;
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

Summary fit_scenario(const Scenario& scenario, const std::vector<MethodPlan>& methods,
                     const std::string& prior) {
  Plan plan{.model = scenario.model(), .methods = methods, .effect_draws = 0};
  plan.prior.name = prior;
  const Store store = store_for(Simulation(scenario, 1, 1).table(), plan);
  MemoryOutput output;
  Monitor unwatched;
  Scheduler(plan, output, unwatched).run(prepare_all(store, plan, methods));
  std::vector<Fitted> results;
  for (const MethodPlan& method : methods) results.push_back(output.result(method.name).fitted);
  return summarise(results);
}

}  // namespace crosshatch::testing
