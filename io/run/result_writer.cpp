#include <algorithm>

#include "io/run/hdf5.h"
#include "io/run/manifest.h"
#include "io/run/result_file.h"
#include "io/run/seal.h"
#include "kernels/lanes.h"

namespace crosshatch::io {
namespace {

using hdf5::Array;
using hdf5::Group;
using hdf5::Type;

constexpr std::uint64_t kBlockValues = 1U << 20U;

Group create_file(const PartialFile& partial, const Path& path) {
  Group file = Group::create_file(partial.path(), path);
  file.set("inference_library", "crosshatch");
  file.set("inference_library_version", CROSSHATCH_VERSION);
  file.set("format_version", kFormatVersion, Type::kInteger);
  return file;
}

/// Writes one phase into a group of draws and a group of statistics.
void write_draws(const Group& file, const Posterior& result, Draws::Phase phase) {
  const std::string prefix = phase == Draws::kWarmup ? "warmup_" : "";
  const std::uint64_t draws = phase == Draws::kWarmup ? result.length.warmup_draws() : result.length.draws;
  if (draws == 0) return;
  const std::uint64_t together = result.draws->chains_together();
  const std::uint64_t piece =
      std::min(draws, std::max<std::uint64_t>(64, kBlockValues / (kLanes * result.layout.size())));
  Group posterior = file.create_group(prefix + "posterior");
  Group statistics = file.create_group(prefix + "sample_stats");
  for (Group* group : {&posterior, &statistics}) {
    group->add_dimension("chain", result.length.chains);
    group->add_dimension("draw", draws);
  }
  const std::vector<ParameterBlock> blocks = result.layout.blocks();
  std::vector<Array> arrays;
  for (const ParameterBlock& block : blocks) {
    const std::string dimension(block.kind.dimension);
    posterior.add_dimension(dimension, block.labels);
    // One parameter to a chunk, because that is how draws are read.
    arrays.push_back(posterior.create_array(std::string(block.kind.name), {"chain", "draw", dimension},
                                            Type::kDouble, {together, piece, 1}));
  }
  const std::array times{statistics.create_array("elapsed", {"chain", "draw"}),
                         statistics.create_array("cpu_time", {"chain", "draw"})};
  for (std::uint64_t chain = 0; chain < result.length.chains; chain += together) {
    const std::uint64_t chains = std::min(together, result.length.chains - chain);
    for (std::uint64_t first = 0; first < draws; first += piece) {
      const std::uint64_t count = std::min(piece, draws - first);
      const Vector values = result.draws->read(phase, {0, Draws::kFirstParameter + result.layout.size()},
                                               {chain, chains}, {first, count});
      const auto series = [&](std::size_t s) { return std::span(values).subspan(s * chains * count); };
      for (const Draws::Series clock : {Draws::kElapsed, Draws::kCpuTime})
        times[clock].write({chain, first}, {chains, count}, series(clock));
      for (std::size_t b = 0; b < blocks.size(); ++b) {
        for (std::size_t j = 0; j < blocks[b].size(); ++j)
          arrays[b].write({chain, first, j}, {chains, count, 1},
                          series(Draws::kFirstParameter + blocks[b].first + j));
      }
    }
  }
}

void write_effects(const Group& file, const Posterior& result, const Effects& effects) {
  Names factors;
  Names terms;
  std::vector<const char*> labels;
  Vector owners;
  Vector term_indices;
  Vector counts;
  Vector means;
  Vector sds;
  Vector rhats;
  for (const FactorEffects& factor : effects.factors) {
    for (const std::string& label : factor.labels) labels.push_back(label.c_str());
    add_new({factor.name}, factors);
    add_new({factor.term}, terms);
    owners.resize(labels.size(), static_cast<double>(factors.size() - 1));
    term_indices.resize(labels.size(), static_cast<double>(*find_name(terms, factor.term)));
    counts.insert(counts.end(), factor.counts.begin(), factor.counts.end());
    means.insert(means.end(), factor.means.begin(), factor.means.end());
    sds.insert(sds.end(), factor.sds.begin(), factor.sds.end());
    rhats.insert(rhats.end(), factor.rhats.begin(), factor.rhats.end());
  }
  Group group = file.create_group("effects");
  group.add_dimension("chain", result.length.chains);
  group.add_dimension("draw", Vector(effects.kept_draws.begin(), effects.kept_draws.end()));
  group.add_dimension("level", labels.size());
  group.add_dimension("group", factors);
  group.add_dimension("term", terms);
  group.create_array("group_index", {"level"}, Type::kInteger).write(owners);
  group.create_array("term_index", {"level"}, Type::kInteger).write(term_indices);
  group.create_array("label", {"level"}, Type::kText).write(labels);
  group.create_array("count", {"level"}, Type::kInteger).write(counts);
  group.create_array("mean", {"level"}).write(means);
  group.create_array("sd", {"level"}).write(sds);
  group.create_array("rhat", {"level"}).write(rhats);

  const Array draws = group.create_array("effect", {"chain", "draw", "level"}, Type::kFloat);
  const std::uint64_t kept = effects.kept_draws.size();
  const std::uint64_t piece = std::max<std::uint64_t>(1, kBlockValues / 16 / labels.size());
  std::vector<float> values(piece * labels.size());
  for (std::uint64_t chain = 0; chain < result.length.chains; ++chain) {
    for (std::uint64_t first = 0; first < kept; first += piece) {
      const std::uint64_t count = std::min(piece, kept - first);
      result.draws->read_effects(chain, {first, count}, values);
      draws.write({chain, first, 0}, {1, count, labels.size()}, values);
    }
  }
}

void write_estimate(const Group& file, const Posterior& result) {
  Group group = file.create_group("estimate");
  for (const ParameterBlock& block : result.layout.blocks()) {
    const std::string name(block.kind.name);
    const std::string dimension(block.kind.dimension);
    group.add_dimension(dimension, block.labels);
    group.create_array(name, {dimension})
        .write({0}, {block.size()}, std::span(result.estimates).subspan(block.first));
    group.create_array(name + "_se", {dimension})
        .write({0}, {block.size()}, std::span(result.standard_errors).subspan(block.first));
  }
}

}  // namespace

void write_result(const Path& path, const Posterior& result, bool durable) {
  PartialFile partial(path);
  Group file = create_file(partial, path);
  file.set("method", result.method);
  file.set("seconds", result.seconds);
  file.set("cpu_seconds", result.cpu_seconds);
  file.set("notes", notes_to_json({result.data, result.warnings, result.convergence, result.check}));
  if (result.has_draws()) {
    file.set("warmup", result.length.warmup, Type::kInteger);
    file.set("thin", result.length.thin, Type::kInteger);
    for (const Draws::Phase phase : {Draws::kKept, Draws::kWarmup}) write_draws(file, result, phase);
    if (const auto effects = result.draws->effects()) write_effects(file, result, *effects);
  } else {
    write_estimate(file, result);
  }
  file.close_file();
  append_seal(partial.path());
  partial.commit(durable);
}

void write_barycenters(const Path& path, const Summary& summary) {
  PartialFile partial(path);
  Group file = create_file(partial, path);
  if (summary.sweep) file.set("replications", summary.sweep->complete, Type::kInteger);
  for (const MethodSummary& method : summary.methods) {
    const std::size_t steps = method.parameters.front().distribution.values().size();
    Vector probabilities;
    for (std::size_t i = 0; i < steps; ++i)
      probabilities.push_back((static_cast<double>(i) + 0.5) / static_cast<double>(steps));
    Group group = file.create_group(method.method);
    group.add_dimension("probability", probabilities, Type::kDouble);
    for (const ParameterBlock& block : summary.layout.blocks()) {
      Vector quantiles;
      for (const double probability : probabilities) {
        for (std::size_t j = 0; j < block.size(); ++j)
          quantiles.push_back(method.parameters[block.first + j].distribution.value_at(probability));
      }
      const std::string dimension(block.kind.dimension);
      group.add_dimension(dimension, block.labels);
      group.create_array(std::string(block.kind.name), {"probability", dimension}).write(quantiles);
    }
  }
  file.close_file();
  append_seal(partial.path());
  partial.commit(true);
}

}  // namespace crosshatch::io
