// The calls that need no run.
#include "crosshatch/run.h"
#include "engine/family/family.h"
#include "io/api/call.h"
#include "io/operations/describe.h"
#include "io/operations/fit.h"
#include "io/operations/make_data.h"

namespace crosshatch {

Frame estimate(const TableView& table, const Options& options, const Control& control) {
  api::Call call(control);
  io::EstimateRequest request;
  request.declare(call);
  const io::TableSource& source = call.table(table);
  return api::with_keys(call.run(options, [&] { return frame_of(io::estimate(source, request)); }));
}

Frame simulate(const std::string& scenario, const Options& options, const Control& control) {
  api::Call call(control);
  io::SimulateRequest request{.scenario = {.name = scenario}};
  request.declare(call);
  return call.run(options, [&] { return io::simulate(request); });
}

Description describe_model(const Options& options) {
  api::Call call;
  ModelOptions model;
  io::declare_model(call, model);
  return call.run(options, [&] { return io::describe_model(make_model(model)); });
}

}  // namespace crosshatch
