#include "engine/base/errors.h"
#include "io/run/hdf5.h"
#include "io/run/manifest.h"
#include "io/run/result_file.h"
#include "io/run/seal.h"

namespace crosshatch::io {
namespace {

using hdf5::Group;

void require_intact(bool condition, const Path& path) {
  if (!condition) throw DamagedFile(path);
}

Group open_result(const Path& path) {
  Group file = Group::open_file(path);
  if (!file.has_attribute("format_version"))
    refuse("'{}' is an HDF5 file, but not a Crosshatch result.", path.string());
  const double version = file.number("format_version");
  check_format_version(version, path);
  if (version >= 2) check_seal(path);
  return file;
}

Parameters parameters_of(const Group& group) {
  const auto labels = [&](const std::string& name) {
    return group.has(name) ? group.array(name).read_labels() : Names();
  };
  return {labels("coefficient"), labels("threshold"), group.array("component").read_labels()};
}

/// One parameter's draws from the first `chains` chains.
Vector read_series(const Group& group, const std::vector<ParameterKind>& kinds, std::size_t parameter,
                   std::uint64_t chains) {
  const auto kind = std::find_if(kinds.rbegin(), kinds.rend(),
                                 [&](const ParameterKind& entry) { return entry.first <= parameter; });
  const hdf5::Array array = group.array(kind->array);
  return array.read({0, 0, parameter - kind->first}, {chains, array.shape().at(1), 1});
}

/// What `read` gives for the warm-up, if there was one, followed by what it gives for the kept draws.
template <class Read>
Vector with_warmup(const Group& file, const std::string& group, const Read& read) {
  Vector values = file.has("warmup_" + group) ? read(file.group("warmup_" + group)) : Vector();
  const Vector kept = read(file.group(group));
  values.insert(values.end(), kept.begin(), kept.end());
  return values;
}

void attach_draws(const Group& file, const Path& path, Fitted& fitted) {
  const Group posterior = file.group("posterior");
  fitted.parameters = parameters_of(posterior);
  const std::vector<ParameterKind> kinds = parameter_kinds(fitted.parameters);
  const hdf5::Shape shape = posterior.array("sigma2").shape();
  require_intact(shape.size() == 3 && shape[0] > 0 && shape[1] > 0 && !kinds.empty(), path);
  for (const ParameterKind& kind : kinds) {
    require_intact(posterior.array(kind.array).shape() == hdf5::Shape{shape[0], shape[1], kind.labels.size()},
                   path);
  }
  fitted.length = {static_cast<std::uint32_t>(shape[0]), static_cast<std::uint32_t>(file.number("warmup")),
                   static_cast<std::uint32_t>(shape[1]), static_cast<std::uint32_t>(file.number("thin"))};
  fitted.series = [=](std::size_t j) { return read_series(posterior, kinds, j, shape[0]); };
  fitted.first_chain = [=](std::size_t j) {
    return with_warmup(file, "posterior",
                       [&](const Group& group) { return read_series(group, kinds, j, 1); });
  };
  fitted.first_chain_cpu_seconds = [=] {
    return with_warmup(file, "sample_stats", [](const Group& group) {
      const hdf5::Array times = group.array("cpu_time");
      return times.read({0, 0}, {1, times.shape().at(1)});
    });
  };
}

void attach_estimates(const Group& group, const Path& path, Fitted& fitted) {
  fitted.parameters = parameters_of(group);
  for (const ParameterKind& kind : parameter_kinds(fitted.parameters)) {
    for (const double value : group.array(kind.array).read()) fitted.estimates.push_back(value);
    for (const double value : group.array(kind.array + "_se").read()) fitted.standard_errors.push_back(value);
  }
  require_intact(fitted.estimates.size() == fitted.parameters.size() &&
                     fitted.standard_errors.size() == fitted.parameters.size(),
                 path);
}

}  // namespace

void check_format_version(double version, const Path& path) {
  if (version <= kFormatVersion) return;
  refuse(
      "'{}' has format version {}, from a newer Crosshatch. This one reads up to version {}: upgrade it to "
      "open the run.",
      path.string(), version, kFormatVersion);
}

Fitted read_result(const Path& path) {
  const Group file = open_result(path);
  const ResultNotes notes = notes_from_json(file.text("notes"), path);
  Fitted fitted{.method = file.text("method"),
                .data = notes.data,
                .seconds = file.number("seconds"),
                .cpu_seconds = file.number("cpu_seconds"),
                .data_warnings = notes.data_warnings,
                .warnings = notes.warnings};
  if (file.has("estimate")) {
    attach_estimates(file.group("estimate"), path, fitted);
  } else {
    attach_draws(file, path, fitted);
  }
  // The first format has no seal. Its draws have checksums of their own, so reading them now is its best
  // test.
  if (file.number("format_version") == 1 && fitted.has_draws()) {
    for (std::size_t j = 0; j < fitted.parameters.size(); ++j) fitted.series(j);
  }
  return fitted;
}

bool is_intact(const Path& path) {
  if (!std::filesystem::exists(path)) return false;
  try {
    const Group file = open_result(path);
    if (file.number("format_version") == 1 && file.has_attribute("method")) read_result(path);
    return true;
  } catch (const DamagedFile&) {
    return false;
  }
}

void read_effects(const Path& path, bool with_draws, FittedModel& model) {
  const Group file = open_result(path);
  if (!file.has("effects"))
    refuse("'{}' has no effects. Fit again with a sampler, and without --effect-draws 0.", path.string());
  const Group group = file.group("effects");
  for (const std::string& name : group.array("group").read_labels()) model.effects.push_back({.name = name});
  for (const double draw : group.array("draw").read()) {
    require_intact(draw >= 0 && draw < model.fitted.length.draws, path);
    model.effect_draws.push_back(static_cast<std::uint32_t>(draw));
  }
  Names labels = group.array("label").read_labels();
  const auto column = [&](const std::string& name) { return group.array(name).read({0}, {labels.size()}); };
  const Vector owners = column("group_index");
  const Vector counts = column("count");
  const Vector means = column("mean");
  const Vector sds = column("sd");
  for (std::size_t i = 0; i < labels.size(); ++i) {
    require_intact(owners[i] >= 0 && owners[i] < static_cast<double>(model.effects.size()), path);
    FactorEffects& factor = model.effects[static_cast<std::size_t>(owners[i])];
    factor.labels.push_back(std::move(labels[i]));
    factor.counts.push_back(static_cast<std::uint64_t>(counts[i]));
    factor.means.push_back(means[i]);
    factor.sds.push_back(sds[i]);
  }
  const hdf5::Array draws = group.array("effect");
  const std::size_t kept = model.effect_draws.size();
  for (std::uint64_t sample = 0; with_draws && sample < model.fitted.length.chains * kept; ++sample) {
    const Vector values = draws.read({sample / kept, sample % kept, 0}, {1, 1, owners.size()});
    for (std::size_t i = 0; i < values.size(); ++i)
      model.effects[static_cast<std::size_t>(owners[i])].draws.push_back(static_cast<float>(values[i]));
  }
}

}  // namespace crosshatch::io
