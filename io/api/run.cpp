#include "crosshatch/run.h"

#include "io/api/call.h"
#include "io/operations/compare.h"
#include "io/operations/describe.h"
#include "io/operations/draw_requests.h"
#include "io/operations/fit.h"
#include "io/operations/results.h"
#include "io/operations/resume.h"
#include "io/operations/sweep.h"
#include "io/report/summary_tables.h"
#include "io/run/packed_run.h"

namespace crosshatch {

struct Run::State {
  io::Run stored;
  Names warnings;  // from making it

  /// A run in a folder goes by its absolute path, because the working directory may change.
  static Run of(const io::Run& run, const api::Call& call) {
    const io::RunFolder* folder = run.folder();
    return Run(std::make_shared<State>(State{
        folder == nullptr ? run : io::Run({absolute(folder->path()), run.manifest()}), call.warnings()}));
  }

  [[nodiscard]] Summary summary(api::Call& call, const Options& options) const;

  /// Refuses a folder that now holds another run.
  [[nodiscard]] const io::Run& run() const {
    const io::RunFolder* folder = stored.folder();
    if (folder == nullptr || io::manifest_to_json(io::RunFolder::open(folder->path()).manifest()) ==
                                 io::manifest_to_json(stored.manifest()))
      return stored;
    refuse("{} has been replaced since it was opened. Load it again.", stored.name());
  }
};

namespace {

Frame draws_of(const Posterior& posterior) {
  Vector chains;
  Vector draws;
  for (std::uint64_t at = 0; at < std::uint64_t{posterior.length.chains} * posterior.length.draws; ++at) {
    const std::uint64_t chain = at / posterior.length.draws;
    chains.push_back(static_cast<double>(chain));
    draws.push_back(static_cast<double>(at % posterior.length.draws));
  }
  Frame frame{{{"chain", chains}, {"draw", draws}}};
  const Names names = posterior.layout.names();
  for (std::size_t j = 0; j < names.size(); ++j) frame.columns.emplace_back(names[j], posterior.series(j));
  return frame;
}

}  // namespace

Value::Value(double number) : items_{fmt::format("{}", number)} {}

Run Run::fit(const TableView& table, const Options& options, const Control& control) {
  api::Call call(control);
  io::FitRequest request;
  request.declare(call);
  const io::TableSource& source = call.table(table);
  return call.run(options, [&] {
    const io::Run run = io::fit(source, request, call);
    if (const io::Replication found = run.replication(); found.results.empty() && !found.failures.empty())
      throw MethodError(fmt::format("{} failed: {}", found.failures[0].first, found.failures[0].second));
    return State::of(run, call);
  });
}

Run Run::sweep(const std::string& scenario, const Options& options, const Control& control) {
  api::Call call(control);
  io::SweepRequest request{.scenario = {.name = scenario}};
  request.declare(call);
  return call.run(options, [&] { return State::of(io::sweep(request, call), call); });
}

Run Run::load(const std::filesystem::path& folder) {
  api::Call call;
  return call.run({{"threads", 1}}, [&] { return State::of(io::Run::open(folder), call); });
}

Run Run::resume(const std::filesystem::path& folder, const Options& options, const Control& control) {
  return resume(folder, std::filesystem::path(), options, control);
}

Run Run::resume(const std::filesystem::path& folder, const TableView& table, const Options& options,
                const Control& control) {
  api::Call call(control);
  io::ResumeRequest request;
  request.declare(call);
  return call.run(options,
                  [&] { return State::of(io::resume(folder, api::source_of(table), request, call), call); });
}

void Run::save(const std::filesystem::path& folder, const Options& options) const {
  api::Call call(control_);
  bool overwrite = false;
  call.flag("overwrite", overwrite, "");
  call.run(options, [&] {
    state_->run().save(folder, overwrite);
    return true;
  });
}

Run Run::in_memory() const {
  return api::Call(control_).run(
      {}, [&] { return Run(std::make_shared<State>(State{state_->run().in_memory(), state_->warnings})); });
}

std::string Run::pack() const {
  return api::Call(control_).run({}, [&] { return io::pack(state_->run()); });
}

Run Run::unpack(std::string_view bytes) {
  api::Call call;
  return call.run({}, [&] { return State::of(io::unpack(bytes), call); });
}

Run Run::with(Control control) const { return Run(state_, std::move(control)); }

Description Run::describe() const {
  return api::Call(control_).run({}, [&] { return io::describe_run(state_->run()); });
}

Summary Run::State::summary(api::Call& call, const Options& options) const {
  std::string reference;
  call.text("reference", "", reference, "");
  Summary result = call.run(options, [&] { return io::summary(run(), reference, call).summary; });
  add_new(warnings, result.warnings);
  add_new(call.warnings(), result.warnings);
  result.warnings = spelled(std::move(result.warnings), Spelling::kKeys);
  return result;
}

Frame Run::summary(const Options& options) const {
  api::Call call(control_);
  return frame_of(state_->summary(call, options));
}

std::string Run::text(const Options& options) const {
  api::Call call(control_);
  std::string format = "text";
  call.choice("format", {"text", "json", "csv", "latex"}, format, "");
  const Summary result = state_->summary(call, options);
  std::string printed = io::format_summary(result, format);
  for (std::size_t w = 0; format == "text" && w < result.warnings.size(); ++w)
    printed += (w == 0 ? "\nWarning: " : "Warning: ") + visible(result.warnings[w]) + "\n";
  return printed;
}

Frame Run::draws(const Options& options) const {
  api::Call call(control_);
  std::string method;
  call.text("method", "", method, "");
  return call.run(options, [&] { return draws_of(state_->run().posterior(method)); });
}

Frame Run::effects(const Options& options) const {
  api::Call call(control_);
  io::EffectsRequest request;
  request.declare(call);
  return api::with_keys(call.run(options, [&] { return io::effects(state_->run(), request); }));
}

Frame Run::predict(const TableView& table, const Options& options) const {
  api::Call call(control_);
  io::PredictRequest request;
  request.declare(call);
  const io::TableSource& source = call.table(table);
  return api::with_keys(call.run(options, [&] { return io::predict(state_->run(), source, request); }));
}

DrawArray Run::effect_draws(const Options& options) const {
  api::Call call(control_);
  io::EffectDrawsRequest request;
  request.declare(call);
  return call.run(options, [&] { return io::effect_draws(state_->run(), request); });
}

DrawArray Run::row_draws(const TableView& table, const Options& options,
                         std::optional<std::span<const std::uint64_t>> rows) const {
  api::Call call(control_);
  io::RowDrawsRequest request;
  request.declare(call);
  const io::TableSource& source = call.table(table);
  DrawArray array = call.run(options, [&] { return io::row_draws(state_->run(), source, rows, request); });
  array.quantities = api::with_keys(std::move(array.quantities));
  return array;
}

std::vector<std::uint64_t> Run::fitted_rows(const TableView& table, const Options& options) const {
  api::Call call(control_);
  bool unchanged = false;
  call.flag("unchanged", unchanged, "");
  const io::TableSource& source = call.table(table);
  return call.run(options, [&] { return io::fitted_rows(state_->run(), source, unchanged); });
}

std::filesystem::path Run::report(const Options& options) const {
  api::Call call(control_);
  io::ReportRequest request;
  request.declare(call);
  return call.run(options, [&] { return io::write_report(state_->run(), request); });
}

Frame Run::compare(const std::vector<Run>& runs, const Options& options, const Control& control) {
  api::Call call(control);
  std::string reference;
  call.text("reference", "", reference, "");
  return api::with_keys(call.run(options, [&] {
    std::vector<io::Run> stored;
    for (const Run& run : runs) stored.push_back(run.state_->run());
    return frame_of(io::compare(stored, reference));
  }));
}

}  // namespace crosshatch
