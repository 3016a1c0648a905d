// The library behind one entry, so that Python and R each convert one request and one reply.
#pragma once

#include <crosshatch/run.h>

namespace crosshatch::binding {

struct Request {
  std::string operation;
  std::vector<Run> runs;
  std::string text;  // a scenario, a run's folder or a packed run
  TableView table;
  std::optional<std::vector<std::uint64_t>> rows;
  Options options;
};

struct Bytes {
  std::string contents;
};

using Reply =
    std::variant<Run, Frame, DrawArray, Description, std::string, Bytes, std::vector<std::uint64_t>>;

/// A fit then outlives its folder. A sweep may be too large for that.
inline Run fit_in_memory(const Run& run, const Control& control) {
  return run.describe().at("kind").front() == "fit" ? run.with(control).in_memory() : run;
}

inline Reply perform(const Request& request, const Control& control) {
  const auto& [operation, runs, text, table, rows, options] = request;
  if (operation == "fit") return fit_in_memory(Run::fit(table, options, control), control);
  if (operation == "resume") return fit_in_memory(Run::resume(text, table, options, control), control);
  if (operation == "load") return fit_in_memory(Run::load(text), control);
  if (operation == "unpack") return Run::unpack(text);
  if (operation == "sweep") return Run::sweep(text, options, control);
  if (operation == "estimate") return estimate(table, options, control);
  if (operation == "simulate") return simulate(text, options, control);
  if (operation == "describe_model") return describe_model(options);
  if (operation == "compare") return Run::compare(runs, options, control);

  const Run run = runs.at(0).with(control);
  if (operation == "describe") return run.describe();
  if (operation == "summary") return run.summary(options);
  if (operation == "text") return run.text(options);
  if (operation == "draws") return run.draws(options);
  if (operation == "effects") return run.effects(options);
  if (operation == "predict") return run.predict(table, options);
  if (operation == "effect_draws") return run.effect_draws(options);
  if (operation == "row_draws") return run.row_draws(table, options, rows);
  if (operation == "fitted_rows") return run.fitted_rows(table, options);
  if (operation == "report") return run.report(options).string();
  if (operation == "pack") return Bytes{run.pack()};
  if (operation != "save") throw std::logic_error("there is no operation " + operation);
  run.save(text, options);
  return text;
}

}  // namespace crosshatch::binding
