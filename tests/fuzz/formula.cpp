// Any text gives an InputError or a formula, whose labels read back as themselves and whose columns can be
// computed.
#include <cmath>
#include <cstdlib>

#include "engine/base/errors.h"
#include "engine/design/design.h"
#include "engine/table/views.h"

namespace crosshatch {
namespace {

/// A column's name decides its values.
Table table_for(const ModelOptions& options) {
  const std::vector<ColumnRequest> requests = columns_to_fit(options);
  Table table{.rows = 24};
  for (const ColumnRequest& request : requests) {
    const auto seed = static_cast<std::size_t>(static_cast<unsigned char>(request.name.back()));
    Vector numbers;
    Names labels;
    for (std::size_t i = 0; i < table.rows; ++i) {
      numbers.push_back(i == seed % 64 ? std::nan("")
                                       : static_cast<double>(i * seed % 11) - static_cast<double>(seed % 3));
      labels.push_back(std::to_string(i % (2 + seed % 4)));
    }
    const bool text =
        request.kind == ColumnKind::kText || (request.kind == ColumnKind::kAutomatic && seed % 2 == 0);
    Column& column =
        table.columns.emplace_back(text ? view_table({{request.name, labels}}, {request}).columns.front()
                                        : Column{.name = request.name,
                                                 .requested = request.kind,
                                                 .missing = seed % 64 < table.rows ? 1U : 0U});
    if (!text) column.numbers.append(numbers);
  }
  return table;
}

void use(const std::string& text) {
  const Formula formula = parse_formula(text);
  for (const Variable* variable : formula.predictors()) {
    try {
      if (parse_expression(variable->label).label() != variable->label) std::abort();
    } catch (const FormulaFault&) {  // NOLINT(bugprone-empty-catch): a column in backticks may be named like
                                     // a constant
    }
  }
  const ModelOptions options{text, formula.failures ? "binomial" : "gaussian"};
  const Design design = make_design(table_for(options), options);
  layout_of(design.model, {});
  DesignBatch batch;
  design.fill(DesignMatrix(design.model, design.table), 0, batch);
}

}  // namespace
}  // namespace crosshatch

// NOLINTNEXTLINE(readability-identifier-naming): libFuzzer fixes the name.
extern "C" int LLVMFuzzerTestOneInput(const std::uint8_t* data, std::size_t size) {
  try {
    crosshatch::use(std::string(data, data + size));
  } catch (const crosshatch::InputError&) {
    return 0;
  }
  return 0;
}
