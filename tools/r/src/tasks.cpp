// What R calls. R/engine.R drives these.
#include <cpp11/declarations.hpp>

#include "tools/binding/task.h"
#include "values.h"

namespace crosshatch::r {
namespace {

binding::Request request_of(const cpp11::list& given, const TableView& table) {
  binding::Request request{.operation = text_of(given["operation"]),
                           .text = text_of(given["text"]),
                           .table = table,
                           .options = options_of(given["options"])};
  for (SEXP run : cpp11::list(given["runs"])) request.runs.push_back(*held_by(run));
  if (SEXP rows = given["rows"]; rows != R_NilValue)
    request.rows.emplace(REAL(rows), REAL(rows) + Rf_xlength(rows));
  return request;
}

struct Task {
  explicit Task(const cpp11::list& request)
      : table(request["table"]), work(request_of(request, table.view())) {}

  HeldTable table;
  binding::Task work;
};
using TaskPointer = cpp11::external_pointer<Task>;

SEXP start(SEXP request) {
  BEGIN_CPP11
  return TaskPointer(new Task(request), true, false);
  END_CPP11
}

/// Returns the progress, or NULL once the work has ended.
SEXP wait(SEXP task, SEXP seconds) {
  BEGIN_CPP11
  const binding::Task& work = TaskPointer(task)->work;
  if (work.wait(Rf_asReal(seconds))) return R_NilValue;
  cpp11::check_user_interrupt();
  return cpp11::as_sexp(work.progress());
  END_CPP11
}

SEXP cancel(SEXP task) {
  BEGIN_CPP11
  TaskPointer(task)->work.cancel();
  return R_NilValue;
  END_CPP11
}

/// A list with the value, or with an error's message and whether the input caused it. Frees the task.
SEXP take(SEXP task) {
  using namespace cpp11::literals;
  BEGIN_CPP11
  const std::unique_ptr<Task> ended(TaskPointer(task).release());
  std::optional<binding::Reply> reply;
  try {
    reply = ended->work.take();
  } catch (const std::bad_alloc&) {
    return cpp11::writable::list(
        {"error"_nm = "out of memory. Use fewer threads, chains or rows.", "is_input"_nm = false});
  } catch (const std::exception& error) {
    return cpp11::writable::list(
        {"error"_nm = error.what(), "is_input"_nm = dynamic_cast<const InputError*>(&error) != nullptr});
  }
  return cpp11::writable::list({"value"_nm = to_r(*reply)});
  END_CPP11
}

SEXP is_held(SEXP value) { return Rf_ScalarLogical(held_by(value) != nullptr ? TRUE : FALSE); }

template <class... Arguments>
R_CallMethodDef entry(const char* name, SEXP (*function)(Arguments...)) {
  return {name, reinterpret_cast<DL_FUNC>(reinterpret_cast<void (*)()>(function)), sizeof...(Arguments)};
}

}  // namespace
}  // namespace crosshatch::r

// NOLINTNEXTLINE(readability-identifier-naming): R looks for this name.
extern "C" void R_init_crosshatch(DllInfo* library) {
  using namespace crosshatch::r;
  static const R_CallMethodDef entries[] = {entry("start", start),     entry("wait", crosshatch::r::wait),
                                            entry("cancel", cancel),   entry("take", take),
                                            entry("is_held", is_held), {}};
  R_registerRoutines(library, nullptr, entries, nullptr, nullptr);
  R_useDynamicSymbols(library, FALSE);
  register_held_run(library);
}
