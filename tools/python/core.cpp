// crosshatch._core: requests from Python's objects, and replies as them. Arrays are not copied either way.
#include <crosshatch/crosshatch.h>
#include <nanobind/nanobind.h>
#include <nanobind/ndarray.h>
#include <nanobind/stl/map.h>
#include <nanobind/stl/optional.h>
#include <nanobind/stl/string.h>
#include <nanobind/stl/string_view.h>
#include <nanobind/stl/tuple.h>
#include <nanobind/stl/variant.h>
#include <nanobind/stl/vector.h>

#include <list>

#include "tools/binding/task.h"

namespace crosshatch::python {
namespace {

namespace nb = nanobind;
using Texts = std::vector<std::string>;

template <class Number>
using Array = nb::ndarray<const Number, nb::ndim<1>, nb::c_contig, nb::device::cpu>;
/// The codes, the labels, and whether those are in order.
using Coded = std::tuple<Array<std::int32_t>, Texts, bool>;
using Numbers = std::vector<std::variant<Array<double>, Array<std::int32_t>, Array<std::int64_t>>>;
using Column = std::variant<Numbers, Coded>;
using Table = std::variant<std::map<std::string, Column>, nb::bytes>;
using GivenOptions = std::map<std::string, std::variant<std::string, Texts>>;

template <class Number>
std::span<const Number> span_of(const Array<Number>& array) {
  return {array.data(), array.size()};
}

/// Keeps the arrays alive.
class HeldTable {
 public:
  explicit HeldTable(Table table) : table_(std::move(table)) {
    if (const auto* path = std::get_if<nb::bytes>(&table_)) {
      view_ = std::filesystem::path(path->c_str());
      return;
    }
    for (const auto& [name, column] : std::get<0>(table_))
      std::get<Columns>(view_)[name] =
          std::visit([&](const auto& values) { return view_of(values); }, column);
  }

  [[nodiscard]] const TableView& view() const { return view_; }

 private:
  static ColumnView view_of(const Coded& coded) {
    const auto& [codes, labels, ordered] = coded;
    return Categories{.codes = span_of(codes), .labels = labels, .keep_order = ordered};
  }

  ColumnView view_of(const Numbers& numbers) {
    std::vector<NumberPiece>& pieces = pieces_.emplace_back();
    for (const auto& piece : numbers)
      pieces.push_back(std::visit([](const auto& array) -> NumberPiece { return span_of(array); }, piece));
    return NumberPieces(pieces);
  }

  Table table_;
  std::list<std::vector<NumberPiece>> pieces_;
  TableView view_;
};

Options options_of(const GivenOptions& given) {
  Options options;
  for (const auto& [key, value] : given)
    options[key] = std::visit([](const auto& items) { return Value(items); }, value);
  return options;
}

template <class Value>
nb::object to_python(Value value) {
  return nb::cast(std::move(value));
}

template <class Number>
  requires std::is_arithmetic_v<Number>
nb::object to_python(std::vector<Number> numbers) {
  auto* kept = new std::vector<Number>(std::move(numbers));
  const nb::capsule owner(kept,
                          [](void* vector) noexcept { delete static_cast<std::vector<Number>*>(vector); });
  return nb::cast(nb::ndarray<nb::numpy, Number>(kept->data(), {kept->size()}, owner));
}

nb::object to_python(const binding::Bytes& bytes) {
  return nb::bytes(bytes.contents.data(), bytes.contents.size());
}

nb::object to_python(Frame frame) {
  nb::dict columns;
  for (auto& [name, values] : frame.columns)
    columns[nb::cast(name)] = std::visit([](auto& column) { return to_python(std::move(column)); }, values);
  return nb::make_tuple(columns, frame.totals, frame.warnings);
}

nb::object to_python(DrawArray array) {
  return nb::make_tuple(to_python(std::move(array.quantities)), array.chains, array.draws,
                        to_python(std::move(array.values)));
}

struct Task {
  Task(std::string operation, std::vector<Run> runs, const nb::bytes& text, Table given,
       std::optional<Array<std::uint64_t>> rows, const GivenOptions& options)
      : table(std::move(given)),
        work({.operation = std::move(operation),
              .runs = std::move(runs),
              .text = {text.c_str(), text.size()},
              .table = table.view(),
              .rows =
                  rows ? std::optional(std::vector(rows->data(), rows->data() + rows->size())) : std::nullopt,
              .options = options_of(options)}) {}

  HeldTable table;
  binding::Task work;
};

void raise_os_error(const std::exception_ptr& failure, void* /*payload*/) {
  try {
    std::rethrow_exception(failure);
  } catch (const std::system_error& error) {
    PyErr_SetObject(PyExc_OSError, nb::make_tuple(error.code().value(), error.what()).ptr());
  }
}

void define(nb::module_& module) {
  nb::set_leak_warnings(false);
  module.attr("version") = version();
  const nb::exception<InputError> input_error(module, "InputError", PyExc_ValueError);
  input_error.attr("__module__") = "crosshatch";
  input_error.attr("__doc__") = "The data, the formula, an argument or a file cannot be used.";
  nb::register_exception_translator(raise_os_error);
  const nb::class_<Run> run(module, "Run");
  nb::class_<Task>(module, "Task")
      .def(nb::init<std::string, std::vector<Run>, nb::bytes, Table, std::optional<Array<std::uint64_t>>,
                    GivenOptions>(),
           nb::arg("operation"), nb::arg("runs"), nb::arg("text"), nb::arg("table").noconvert(),
           nb::arg("rows").none(), nb::arg("options"))
      .def(
          "wait", [](const Task& task, double seconds) { return task.work.wait(seconds); },
          nb::call_guard<nb::gil_scoped_release>())
      .def("progress", [](const Task& task) { return task.work.progress(); })
      .def("cancel", [](Task& task) { task.work.cancel(); })
      .def("take", [](Task& task) {
        return std::visit([](auto&& reply) { return to_python(std::forward<decltype(reply)>(reply)); },
                          task.work.take());
      });
}

}  // namespace
}  // namespace crosshatch::python

NB_MODULE(_core, module) { crosshatch::python::define(module); }
