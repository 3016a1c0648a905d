#include <cmath>

#include "engine/base/errors.h"
#include "io/run/hdf5.h"
#include "io/run/manifest.h"
#include "io/run/result_file.h"
#include "io/run/seal.h"
#include "kernels/lanes.h"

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

ParameterLayout layout_in(const Group& group) {
  ParameterLayout layout;
  for (const ParameterKind& kind : kParameterKinds) {
    if (const std::string name(kind.dimension); group.has(name))
      layout.add(kind, group.array(name).read_labels());
  }
  return layout;
}

class FileDraws final : public Draws {
 public:
  FileDraws(Group file, Path path, const Posterior& posterior)
      : file_(std::move(file)),
        path_(std::move(path)),
        layout_(posterior.layout),
        length_(posterior.length) {}

  [[nodiscard]] Vector read(Phase phase, Range series, Range chains, Range draws) const override {
    const std::string prefix = phase == kWarmup ? "warmup_" : "";
    Vector out;
    for (std::uint64_t s = series.first; s < series.first + series.count; ++s) {
      Vector values;
      if (s < kFirstParameter) {
        values = file_.array(prefix + "sample_stats/" + (s == kElapsed ? "elapsed" : "cpu_time"))
                     .read({chains.first, draws.first}, {chains.count, draws.count});
      } else {
        const ParameterBlock& block = layout_.block_of(s - kFirstParameter);
        values = file_.array(prefix + "posterior/" + std::string(block.kind.name))
                     .read({chains.first, draws.first, s - kFirstParameter - block.first},
                           {chains.count, draws.count, 1});
      }
      out.insert(out.end(), values.begin(), values.end());
    }
    return out;
  }

  [[nodiscard]] std::shared_ptr<const Effects> effects() const override {
    if (!file_.has("effects")) return nullptr;
    const Group group = file_.group("effects");
    auto effects = std::make_shared<Effects>();
    const Names groups = group.array("group").read_labels();
    const Names terms =
        group.has("term") ? group.array("term").read_labels() : Names{std::string(kIntercept)};
    for (const double draw : group.array("draw").read()) {
      require_intact(draw >= 0 && draw < length_.draws, path_);
      effects->kept_draws.push_back(static_cast<std::uint32_t>(draw));
    }
    Names labels = group.array("label").read_labels();
    const auto column = [&](const std::string& name) { return group.array(name).read({0}, {labels.size()}); };
    const Vector owners = column("group_index");
    const Vector term_indices = group.has("term") ? column("term_index") : Vector(labels.size());
    const Vector counts = column("count");
    const Vector means = column("mean");
    const Vector sds = column("sd");
    const Vector rhats = group.has("rhat") ? column("rhat") : Vector(labels.size(), std::nan(""));
    for (std::size_t i = 0; i < labels.size(); ++i) {
      require_intact(owners[i] >= (i > 0 ? owners[i - 1] : 0) &&
                         owners[i] < static_cast<double>(groups.size()) && term_indices[i] >= 0 &&
                         term_indices[i] < static_cast<double>(terms.size()),
                     path_);
      if (i == 0 || owners[i] != owners[i - 1] || term_indices[i] != term_indices[i - 1])
        effects->factors.push_back(
            {groups[static_cast<std::size_t>(owners[i])], terms[static_cast<std::size_t>(term_indices[i])]});
      FactorEffects& factor = effects->factors.back();
      factor.labels.push_back(std::move(labels[i]));
      factor.counts.push_back(static_cast<std::uint64_t>(counts[i]));
      factor.means.push_back(means[i]);
      factor.sds.push_back(sds[i]);
      factor.rhats.push_back(rhats[i]);
    }
    return effects;
  }

  void read_effects(std::uint64_t chain, Range kept, std::span<float> out) const override {
    const hdf5::Array draws = file_.array("effects/effect");
    const std::uint64_t levels = draws.shape().at(2);
    require_intact(kept.count * levels <= out.size(), path_);
    draws.read({chain, kept.first, 0}, {1, kept.count, levels}, out);
  }

  [[nodiscard]] std::uint64_t chains_together() const override {
    return std::min<std::uint64_t>(length_.chains, kLanes);
  }

 private:
  Group file_;
  Path path_;
  ParameterLayout layout_;
  RunLength length_;
};

void attach_draws(const Group& file, const Path& path, Posterior& result) {
  const Group posterior = file.group("posterior");
  result.layout = layout_in(posterior);
  const hdf5::Shape shape = posterior.array(std::string(kVariances.name)).shape();
  require_intact(shape.size() == 3 && shape[0] > 0 && shape[1] > 0 && result.layout.size() > 0 &&
                     file.number("thin") >= 1,
                 path);
  for (const ParameterBlock& block : result.layout.blocks())
    require_intact(posterior.array(std::string(block.kind.name)).shape() ==
                       hdf5::Shape{shape[0], shape[1], block.size()},
                   path);
  result.length = {static_cast<std::uint32_t>(shape[0]), static_cast<std::uint32_t>(file.number("warmup")),
                   static_cast<std::uint32_t>(shape[1]), static_cast<std::uint32_t>(file.number("thin"))};
  result.draws = std::make_shared<FileDraws>(file, path, result);
  // The first format has no seal. Its draws have checksums of their own, so reading them now is its best
  // test.
  if (file.number("format_version") > 1) return;
  result.has_normal_predictors = true;
  for (std::size_t j = 0; j < result.layout.size(); ++j) static_cast<void>(result.series(j));
}

void attach_estimates(const Group& group, const Path& path, Posterior& result) {
  result.layout = layout_in(group);
  for (const ParameterBlock& block : result.layout.blocks()) {
    const std::string name(block.kind.name);
    for (const double value : group.array(name).read()) result.estimates.push_back(value);
    for (const double value : group.array(name + "_se").read()) result.standard_errors.push_back(value);
  }
  require_intact(result.estimates.size() == result.layout.size() &&
                     result.standard_errors.size() == result.layout.size(),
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

Posterior read_result(const Path& path) {
  const Group file = open_result(path);
  const ResultNotes notes = notes_from_json(file.text("notes"), path);
  Posterior result{.data = notes.data,
                   .method = file.text("method"),
                   .seconds = file.number("seconds"),
                   .cpu_seconds = file.number("cpu_seconds"),
                   .warnings = notes.warnings,
                   .convergence = notes.convergence,
                   .check = notes.check};
  if (file.has("estimate")) {
    attach_estimates(file.group("estimate"), path, result);
  } else {
    attach_draws(file, path, result);
  }
  return result;
}

bool is_intact(const Path& path) {
  if (!std::filesystem::exists(path)) return false;
  try {
    open_result(path);
    return true;
  } catch (const DamagedFile&) {
    return false;
  }
}

}  // namespace crosshatch::io
