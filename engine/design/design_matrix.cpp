#include "engine/design/design_matrix.h"

#include <algorithm>
#include <array>
#include <cmath>
#include <utility>

#include "engine/base/errors.h"
#include "engine/table/labels.h"

namespace crosshatch {
namespace {

void add_request(std::vector<ColumnRequest>& requests, const ColumnRequest& request) {
  const auto same = [&](const ColumnRequest& other) {
    return other.name == request.name && other.kind == request.kind;
  };
  if (std::none_of(requests.begin(), requests.end(), same)) requests.push_back(request);
}

void add_offsets_and_groups(std::vector<ColumnRequest>& requests, const Formula& formula) {
  for (const Variable& offset : formula.offsets) add_request(requests, {offset.column, ColumnKind::kNumbers});
  for (const GroupTerm& group : formula.groups) {
    for (const std::string& column : group.columns) add_request(requests, {column, ColumnKind::kText});
  }
}

/// R's rule: a factor drops its first category if the rest of its term lies within an earlier term.
bool uses_contrasts(const Formula& formula, std::size_t index, std::size_t variable) {
  Term rest = formula.terms[index];
  std::erase(rest, variable);
  return rest.empty() ||
         std::any_of(formula.terms.begin(), formula.terms.begin() + index, [&](const Term& earlier) {
           return std::includes(earlier.begin(), earlier.end(), rest.begin(), rest.end());
         });
}

}  // namespace

ColumnRequest request_for(const Variable& variable) {
  if (variable.as_categories) return {variable.column, ColumnKind::kText};
  return {variable.column, variable.log || variable.scale ? ColumnKind::kNumbers : ColumnKind::kAutomatic};
}

ColumnRequest response_request(const Model& model) {
  return {model.formula.response.column,
          model.family->traits.has_categories ? ColumnKind::kText : ColumnKind::kNumbers};
}

std::vector<ColumnRequest> columns_to_fit(const ModelOptions& options) {
  const Model model = make_model(options);
  const Formula& formula = model.formula;
  std::vector<ColumnRequest> requests{response_request(model)};
  for (const Variable& variable : formula.variables) add_request(requests, request_for(variable));
  add_offsets_and_groups(requests, formula);
  return requests;
}

std::vector<ColumnRequest> columns_to_predict(const Model& model) {
  std::vector<ColumnRequest> requests;
  for (std::size_t v = 0; v < model.codings.size(); ++v) {
    const bool text = !model.codings[v].categories.empty();
    add_request(requests,
                {model.formula.variables[v].column, text ? ColumnKind::kText : ColumnKind::kNumbers});
  }
  add_offsets_and_groups(requests, model.formula);
  requests.push_back(response_request(model));
  requests.back().optional = true;
  return requests;
}

std::string combined_label(const Names& labels) {
  if (labels.size() == 1) return labels.front();
  Names parts;
  for (const std::string& label : labels) {
    std::string& part = parts.emplace_back();
    for (const char c : label) part.append(c == ':' || c == '\\' ? "\\" : "").push_back(c);
  }
  return join(parts, ":");
}

void read_variable(const Table& table, const Variable& variable, std::size_t batch, double* out) {
  table.column({variable.column, ColumnKind::kNumbers}).numbers.read(batch, out);
  if (!variable.log) return;
  for (double& value : std::span(out, table.batch_rows(batch)))
    value = value > 0 ? std::log(value) : std::nan("");
}

void check_logarithm(const Table& table, const Variable& variable, const RowFlags& rows) {
  if (!variable.log) return;
  Vector values(kBatchRows);
  std::uint64_t count = 0;
  std::string first;
  for (std::uint64_t row = 0; row < table.rows; ++row) {
    if (row % kBatchRows == 0) read_variable(table, {variable.column}, row / kBatchRows, values.data());
    const double value = values[row % kBatchRows];
    if (rows[row] != 0 && value <= 0 && count++ == 0)
      first = fmt::format("{} has {}", table.place(row), value);
  }
  if (count > 0)
    refuse("{} needs positive values, but {}. It has none for {} in all.", variable.label(), first,
           counted(count, "row"));
}

void DesignBatch::keep_rows(const std::uint8_t* flags) {
  std::size_t kept = 0;
  for (std::size_t first = 0; first < values_.size(); first += kBatchRows) {
    kept = 0;
    for (std::size_t i = 0; i < rows_; ++i) {
      values_[first + kept] = values_[first + i];
      kept += flags[i];
    }
  }
  rows_ = kept;
}

DesignMatrix::DesignMatrix(const Model& model, const Table& table) : model_(model), table_(table) {
  const Formula& formula = model.formula;
  for (std::size_t v = 0; v < formula.variables.size(); ++v) {
    const Variable& variable = formula.variables[v];
    const Names& categories = model.codings[v].categories;
    matches_.emplace_back();
    if (categories.empty()) continue;
    matches_[v] = match_labels(table.column({variable.column, ColumnKind::kText}).labels, categories,
                               variable.as_categories);
  }
  if (const Column* response = table.find(response_request(model))) {
    response_matches_ = match_labels(response->labels, model.response_categories, true);
  }
  if (formula.intercept) {
    names_.emplace_back("(Intercept)");
    columns_.emplace_back();
  }
  bool needs_baseline = !formula.intercept;
  for (std::size_t index = 0; index < formula.terms.size(); ++index) add_term(index, needs_baseline);
}

/// The columns that a variable brings to a term, each with the end of its name. Without an intercept, the
/// first factor keeps all of its categories and so supplies the baseline.
std::vector<std::pair<std::string, DesignMatrix::Part>> DesignMatrix::parts_of(std::size_t term,
                                                                               std::size_t variable,
                                                                               bool& needs_baseline) const {
  const std::vector<Term>& terms = model_.formula.terms;
  const Coding& coding = model_.codings[variable];
  const bool contrasts = uses_contrasts(model_.formula, term, variable);
  if (coding.logical) {
    // R codes it as a factor. Wherever that is the same model as with a number, it keeps the number's name.
    const auto is_factor = [&](const Term& other) {
      return other.size() == 1 && !model_.codings[other[0]].categories.empty();
    };
    const bool baseline = terms[term].size() == 1 && std::ranges::none_of(terms, is_factor) &&
                          std::exchange(needs_baseline, false);
    if (baseline || !contrasts) return {{"FALSE", {variable, kOneMinus}}, {"TRUE", {variable, kNumeric}}};
  }
  if (coding.categories.empty()) return {{"", {variable, kNumeric}}};
  std::vector<std::pair<std::string, Part>> parts;
  for (int category = !std::exchange(needs_baseline, false) && contrasts ? 1 : 0;
       category < std::ssize(coding.categories); ++category)
    parts.emplace_back(coding.categories[category], Part{variable, category});
  return parts;
}

void DesignMatrix::add_term(std::size_t index, bool& needs_baseline) {
  Names names{""};
  std::vector<std::vector<Part>> columns{{}};
  for (const std::size_t v : model_.formula.terms[index]) {
    const std::string label = (columns.front().empty() ? "" : ":") + model_.formula.variables[v].label();
    const auto parts = parts_of(index, v, needs_baseline);
    if (names_.size() + columns.size() * parts.size() > kMaxCoefficients) {
      refuse(
          "with {} the model has more than the limit of {} coefficients. A factor with many categories "
          "belongs in (1|...).",
          model_.formula.variables[v].label(), with_commas(kMaxCoefficients));
    }
    Names longer_names;
    std::vector<std::vector<Part>> longer;
    for (const auto& [ending, part] : parts) {
      for (std::size_t j = 0; j < columns.size(); ++j) {
        longer_names.push_back(names[j] + label + ending);
        longer.emplace_back(columns[j]).push_back(part);
      }
    }
    names = std::move(longer_names);
    columns = std::move(longer);
  }
  for (const std::string& name : names) {
    if (find_name(names_, name))
      refuse("two coefficients would both be named {}. Rename a column.", in_quotes(name));
    names_.push_back(name);
  }
  columns_.insert(columns_.end(), columns.begin(), columns.end());
}

bool DesignMatrix::is_indicator(std::size_t column) const {
  return std::ranges::all_of(columns_[column], [](const Part& part) { return part.category >= 0; });
}

void DesignMatrix::read_coded(const Variable& variable, const std::vector<std::uint32_t>& matches,
                              std::size_t batch, std::span<double> out) const {
  std::array<std::uint32_t, kBatchRows> codes{};
  table_.column({variable.column, ColumnKind::kText}).codes.read(batch, codes.data());
  for (std::size_t i = 0; i < out.size(); ++i) {
    const std::uint32_t category = codes[i] == kMissingCode ? kMissingCode : matches[codes[i]];
    out[i] = category == kMissingCode ? std::nan("") : category;
  }
}

void DesignMatrix::read(std::size_t variable, std::size_t batch, std::span<double> out) const {
  const Variable& source = model_.formula.variables[variable];
  const Coding& coding = model_.codings[variable];
  if (!coding.categories.empty()) return read_coded(source, matches_[variable], batch, out);
  read_variable(table_, source, batch, out.data());
  if (!source.scale) return;
  for (double& value : out) value = (value - coding.centre) / coding.spread;
}

void DesignMatrix::read_response(std::size_t batch, std::span<double> out) const {
  const Formula& formula = model_.formula;
  if (table_.find(response_request(model_)) == nullptr) {
    std::fill(out.begin(), out.end(), std::nan(""));
  } else if (!model_.family->traits.has_categories) {
    read_variable(table_, formula.response, batch, out.data());
  } else {
    read_coded(formula.response, response_matches_, batch, out);
  }
}

void DesignMatrix::fill(std::size_t batch, DesignBatch& out) const {
  const Formula& formula = model_.formula;
  const std::size_t rows = table_.batch_rows(batch);
  const std::size_t first_variable = offset_column() + 1;  // the variables' values follow, as scratch
  out.resize(first_variable + formula.variables.size(), rows);
  for (std::size_t v = 0; v < formula.variables.size(); ++v) read(v, batch, out.column(first_variable + v));
  for (std::size_t j = 0; j < columns_.size(); ++j) {
    const std::span<double> column = out.column(j);
    std::fill(column.begin(), column.end(), 1.0);
    for (const auto [variable, category] : columns_[j]) {
      const std::span<const double> values = out.column(first_variable + variable);
      if (category == kNumeric) {
        for (std::size_t i = 0; i < rows; ++i) column[i] *= values[i];
      } else if (category == kOneMinus) {
        for (std::size_t i = 0; i < rows; ++i) column[i] *= 1 - values[i];
      } else {
        for (std::size_t i = 0; i < rows; ++i)
          column[i] *= std::isnan(values[i]) ? values[i] : values[i] == category;
      }
    }
  }
  const std::span<double> response = out.column(response_column());
  const std::span<double> offset = out.column(offset_column());
  std::fill(offset.begin(), offset.end(), 0.0);
  for (const Variable& variable : formula.offsets) {
    read_variable(table_, variable, batch, response.data());
    for (std::size_t i = 0; i < rows; ++i) offset[i] += response[i];
  }
  read_response(batch, response);
  out.resize(first_variable, rows);
}

}  // namespace crosshatch
