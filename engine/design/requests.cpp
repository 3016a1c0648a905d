#include "engine/design/requests.h"

#include <algorithm>

#include "engine/family/family.h"

namespace crosshatch {
namespace {

/// If the expression is only a column, that is of this kind.
void add_requests(const Expression& expression, ColumnKind kind, std::vector<ColumnRequest>& requests) {
  if (expression.kind == Expression::kColumn) {
    const auto same = [&](const ColumnRequest& other) {
      return other.name == expression.name && other.kind == kind;
    };
    if (std::ranges::none_of(requests, same)) requests.push_back({expression.name, kind});
  }
  if (expression.kind != Expression::kCall) return;
  const Call call(expression);
  if (call.function().result == ValueKind::kCategories || ranked_argument(expression) != nullptr)
    return add_requests(call.first(), ColumnKind::kText, requests);
  if (const auto test = membership_of(expression); test && test->of_text)
    add_requests(*test->subject, ColumnKind::kText, requests);
  for (const Expression* argument : number_arguments(expression))
    add_requests(*argument, ColumnKind::kNumbers, requests);
}

void add_predictors(const Model& model, bool coded, std::vector<ColumnRequest>& requests) {
  for (const Variable* variable : model.formula.predictors()) {
    const bool text = !coding_of(model.codings, variable->label).categories.empty();
    add_requests(variable->expression,
                 !coded ? ColumnKind::kAutomatic : (text ? ColumnKind::kText : ColumnKind::kNumbers),
                 requests);
  }
  for (const Variable& offset : model.formula.offsets)
    add_requests(offset.expression, ColumnKind::kNumbers, requests);
  for (const GroupTerm& group : model.formula.groups) {
    for (const std::string& column : group.columns)
      add_requests({.name = column}, ColumnKind::kText, requests);
  }
}

void add_response(const Model& model, std::vector<ColumnRequest>& requests) {
  for (const Variable* response : model.formula.responses())
    add_requests(response->expression,
                 has_labelled_response(model) ? ColumnKind::kText : ColumnKind::kNumbers, requests);
}

void add_weights(const Model& model, std::vector<ColumnRequest>& requests) {
  if (!model.options.weights.empty())
    add_requests({.name = model.options.weights}, ColumnKind::kNumbers, requests);
}

}  // namespace

std::vector<ColumnRequest> columns_to_fit(const ModelOptions& options) {
  const Model model = make_model(options);
  std::vector<ColumnRequest> requests = response_requests(model);
  add_predictors(model, false, requests);
  add_weights(model, requests);
  return requests;
}

std::vector<ColumnRequest> columns_to_predict(const Model& model) {
  std::vector<ColumnRequest> requests;
  add_predictors(model, true, requests);
  const std::size_t needed = requests.size();
  add_response(model, requests);
  add_weights(model, requests);
  for (ColumnRequest& request : std::span(requests).subspan(needed)) request.optional = true;
  return requests;
}

std::vector<ColumnRequest> response_requests(const Model& model) {
  std::vector<ColumnRequest> requests;
  add_response(model, requests);
  return requests;
}

bool has_response(const Model& model, const Table& table) {
  return std::ranges::all_of(response_requests(model),
                             [&](const ColumnRequest& request) { return table.find(request) != nullptr; });
}

}  // namespace crosshatch
