#include "values.h"

#include <algorithm>
#include <unordered_map>

namespace crosshatch::r {
namespace {

using namespace cpp11::literals;
using Texts = std::vector<std::string>;

/// In UTF-8. A string that R has not marked is taken to be so already, as it is in any modern locale.
std::string label_of(SEXP text) {
  return Rf_getCharCE(text) == CE_LATIN1 ? cpp11::safe[Rf_translateCharUTF8](text) : CHAR(text);
}

Texts labels_of(SEXP texts) {
  Texts labels;
  for (R_xlen_t i = 0; i < Rf_xlength(texts); ++i) labels.push_back(label_of(STRING_ELT(texts, i)));
  return labels;
}

template <class Number>
cpp11::sexp value_of(const std::vector<Number>& numbers) {
  cpp11::sexp values = cpp11::safe[Rf_allocVector](REALSXP, std::ssize(numbers));
  std::ranges::transform(numbers, REAL(values),
                         [](double number) { return std::isnan(number) ? NA_REAL : number; });
  return values;
}

cpp11::sexp value_of(const Texts& texts) { return cpp11::as_sexp(texts); }
cpp11::sexp value_of(const std::string& text) { return cpp11::as_sexp(text); }
cpp11::sexp value_of(double number) { return cpp11::as_sexp(number); }
cpp11::sexp value_of(const Run& run) { return hold(run); }
cpp11::sexp value_of(const binding::Bytes& /*bytes*/) { return R_NilValue; }  // a held run packs itself

cpp11::sexp value_of(const Frame::Values& values) {
  return std::visit([](const auto& column) { return value_of(column); }, values);
}

template <class Entries>
cpp11::sexp named_list(const Entries& entries) {
  const cpp11::sexp list = cpp11::safe[Rf_allocVector](VECSXP, std::ssize(entries));
  Texts names;
  for (const auto& [name, value] : entries) {
    SET_VECTOR_ELT(list, std::ssize(names), value_of(value));
    names.push_back(name);
  }
  cpp11::safe[Rf_setAttrib](list, R_NamesSymbol, value_of(names));
  return list;
}

cpp11::sexp value_of(const Description& description) { return named_list(description); }

cpp11::sexp value_of(const Frame& frame) {
  return cpp11::as_sexp(
      cpp11::writable::list({"columns"_nm = named_list(frame.columns), "totals"_nm = named_list(frame.totals),
                             "warnings"_nm = value_of(frame.warnings)}));
}

cpp11::sexp value_of(const DrawArray& array) {
  cpp11::sexp values = value_of(array.values);
  values.attr("dim") = cpp11::writable::integers(
      {static_cast<int>(array.chains * array.draws.size()), static_cast<int>(array.quantities.rows())});
  return cpp11::as_sexp(cpp11::writable::list({"quantities"_nm = value_of(array.quantities),
                                               "chains"_nm = value_of(array.chains),
                                               "draws"_nm = value_of(array.draws), "values"_nm = values}));
}

}  // namespace

HeldTable::HeldTable(SEXP table) : table_(table) {
  if (TYPEOF(table) == STRSXP) {
    view_ = std::filesystem::path(text_of(table));
    return;
  }
  const Texts names = labels_of(Rf_getAttrib(table, R_NamesSymbol));
  for (R_xlen_t j = 0; j < std::ssize(names); ++j)
    std::get<Columns>(view_)[names[j]] = column(VECTOR_ELT(table, j));
}

// R's missing integer is the least one, as the library's is.
ColumnView HeldTable::column(SEXP values) {
  const auto rows = static_cast<std::size_t>(Rf_xlength(values));
  if (TYPEOF(values) == REALSXP) return std::span(cpp11::safe[REAL_RO](values), rows);
  if (TYPEOF(values) == STRSXP) return code_text(values);
  if (TYPEOF(values) == LGLSXP)
    return Categories{{cpp11::safe[LOGICAL_RO](values), rows}, labels_.emplace_back(Texts{"FALSE", "TRUE"})};
  const std::span integers(cpp11::safe[INTEGER_RO](values), rows);
  if (Rf_isFactor(values) == FALSE) return integers;
  return Categories{integers, labels_.emplace_back(labels_of(Rf_getAttrib(values, R_LevelsSymbol))), 1};
}

// R keeps one copy of each string, so its address identifies it.
Categories HeldTable::code_text(SEXP texts) {
  Texts& labels = labels_.emplace_back();
  std::vector<std::int32_t>& codes = codes_.emplace_back();
  std::unordered_map<SEXP, std::int32_t> known{{NA_STRING, -1}};
  codes.reserve(Rf_xlength(texts));
  for (SEXP text : std::span(cpp11::safe[STRING_PTR_RO](texts), Rf_xlength(texts))) {
    const auto [entry, added] = known.try_emplace(text, labels.size());
    if (added) labels.push_back(label_of(text));
    codes.push_back(entry->second);
  }
  return {.codes = codes, .labels = labels, .keep_order = false};
}

std::string text_of(SEXP text) {
  if (TYPEOF(text) == RAWSXP)
    return {reinterpret_cast<const char*>(RAW(text)), static_cast<std::size_t>(Rf_xlength(text))};
  return labels_of(text).at(0);
}

Options options_of(SEXP options) {
  Options result;
  const Texts keys = labels_of(Rf_getAttrib(options, R_NamesSymbol));
  for (R_xlen_t k = 0; k < std::ssize(keys); ++k) {
    const Texts items = labels_of(VECTOR_ELT(options, k));
    result[keys[k]] = items.size() == 1 ? Value(items.front()) : Value(items);
  }
  return result;
}

SEXP to_r(const binding::Reply& reply) {
  return std::visit([](const auto& value) { return value_of(value); }, reply);
}

}  // namespace crosshatch::r
