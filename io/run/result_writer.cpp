#include <algorithm>

#include "io/run/hdf5.h"
#include "io/run/manifest.h"
#include "io/run/result_file.h"
#include "io/run/seal.h"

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

/// Writes the logged records from `first_record` on into a group of draws and a group of statistics.
void write_draws(const Group& file, const std::string& prefix, const MethodResult& result,
                 std::uint64_t first_record, std::uint64_t draws) {
  const Parameters& parameters = result.store->parameters;
  const std::vector<ParameterKind> kinds = parameter_kinds(parameters);
  const std::uint64_t block =
      std::min(draws, std::max<std::uint64_t>(64, kBlockValues / (kLanes * parameters.size())));
  Group posterior = file.create_group(prefix + "posterior");
  Group statistics = file.create_group(prefix + "sample_stats");
  for (Group* group : {&posterior, &statistics}) {
    group->add_dimension("chain", result.length.chains);
    group->add_dimension("draw", draws);
  }
  std::vector<Array> arrays;
  for (const ParameterKind& kind : kinds) {
    posterior.add_dimension(kind.dimension, kind.labels);
    // One parameter to a chunk, because that is how draws are read.
    arrays.push_back(posterior.create_array(kind.array, {"chain", "draw", kind.dimension}, Type::kDouble,
                                            {result.groups.front().chains, block, 1}));
  }
  const std::array times{statistics.create_array("elapsed", {"chain", "draw"}),
                         statistics.create_array("cpu_time", {"chain", "draw"})};

  Vector records;
  Vector values;
  for (const ChainGroup& group : result.groups) {
    const std::size_t width = kTimesInRecord + group.chains * parameters.size();
    for (std::uint64_t first = 0; first < draws; first += block) {
      const std::uint64_t count = std::min(block, draws - first);
      records.resize(count * width);
      group.storage->draws().read((first_record + first) * width, records);
      const auto column = [&](std::size_t offset, std::size_t chain_stride) -> const Vector& {
        values.resize(group.chains * count);
        for (std::size_t at = 0; at < values.size(); ++at)
          values[at] = records[at % count * width + offset + at / count * chain_stride];
        return values;
      };
      for (std::size_t t = 0; t < kTimesInRecord; ++t)
        times[t].write({group.first_chain, first}, {group.chains, count}, column(t, 0));
      for (std::size_t k = 0; k < kinds.size(); ++k) {
        for (std::size_t j = 0; j < kinds[k].labels.size(); ++j) {
          arrays[k].write({group.first_chain, first, j}, {group.chains, count, 1},
                          column(kTimesInRecord + kinds[k].first + j, parameters.size()));
        }
      }
    }
  }
}

void write_effects(const Group& file, const MethodResult& result, const EffectSummary& summary) {
  const Store& store = *result.store;
  Names factors;
  Names labels;
  Vector owners;
  Vector counts;
  Vector means;
  Vector sds;
  for (std::size_t k = 0; k < store.factors.size(); ++k) {
    const Factor& factor = store.factors[k];
    factors.push_back(factor.name);
    labels.insert(labels.end(), factor.labels.begin(), factor.labels.end());
    owners.resize(labels.size(), static_cast<double>(k));
    counts.insert(counts.end(), factor.counts.begin(), factor.counts.end());
    means.insert(means.end(), summary.means[k].begin(), summary.means[k].end());
    sds.insert(sds.end(), summary.sds[k].begin(), summary.sds[k].end());
  }
  Group group = file.create_group("effects");
  group.add_dimension("chain", result.length.chains);
  group.add_dimension("draw", Vector(summary.kept_draws.begin(), summary.kept_draws.end()));
  group.add_dimension("level", labels.size());
  group.add_dimension("group", factors);
  group.create_array("group_index", {"level"}, Type::kInteger).write(owners);
  group.create_array("label", {"level"}, Type::kText).write(labels);
  group.create_array("count", {"level"}, Type::kInteger).write(counts);
  group.create_array("mean", {"level"}).write(means);
  group.create_array("sd", {"level"}).write(sds);
  const Array draws = group.create_array("effect", {"chain", "draw", "level"}, Type::kFloat);
  const std::uint64_t kept = summary.kept_draws.size();
  const std::uint64_t block = std::max<std::uint64_t>(1, kBlockValues / 16 / labels.size());
  Vector values(block * labels.size());
  for (const ChainGroup& chains : result.groups) {
    for (std::uint64_t chain = 0; chain < chains.chains; ++chain) {
      for (std::uint64_t first = 0; first < kept; first += block) {
        const std::uint64_t count = std::min(block, kept - first);
        for (std::uint64_t d = 0; d < count; ++d) {
          chains.storage->effects().read(((first + d) * chains.chains + chain) * labels.size(),
                                         {&values[d * labels.size()], labels.size()});
        }
        draws.write({chains.first_chain + chain, first, 0}, {1, count, labels.size()}, values);
      }
    }
  }
}

void write_estimate(const Group& file, const Parameters& parameters, const Estimate& estimate) {
  Group group = file.create_group("estimate");
  for (const ParameterKind& kind : parameter_kinds(parameters)) {
    const hdf5::Shape size{kind.labels.size()};
    group.add_dimension(kind.dimension, kind.labels);
    group.create_array(kind.array, {kind.dimension})
        .write({0}, size, std::span(estimate.values).subspan(kind.first));
    group.create_array(kind.array + "_se", {kind.dimension})
        .write({0}, size, std::span(estimate.standard_errors).subspan(kind.first));
  }
}

}  // namespace

std::vector<ParameterKind> parameter_kinds(const Parameters& parameters) {
  std::vector<ParameterKind> kinds{
      {"b", "coefficient", parameters.coefficients, 0},
      {"cutpoint", "threshold", parameters.cutpoints, parameters.coefficients.size()},
      {"sigma2", "component", parameters.components, parameters.first_variance()}};
  std::erase_if(kinds, [](const ParameterKind& kind) { return kind.labels.empty(); });
  return kinds;
}

void write_result(const Path& path, const MethodResult& result, bool durable) {
  PartialFile partial(path);
  Group file = create_file(partial, path);
  file.set("method", result.method);
  file.set("seconds", result.seconds);
  file.set("cpu_seconds", result.cpu_seconds);
  file.set("notes", notes_to_json({result.store->summary, result.store->warnings, result.warnings}));
  if (result.estimate) {
    write_estimate(file, result.store->parameters, *result.estimate);
  } else {
    const RunLength& length = result.length;
    file.set("warmup", length.warmup, Type::kInteger);
    file.set("thin", length.thin, Type::kInteger);
    write_draws(file, "", result, length.warmup_draws(), length.draws);
    if (length.warmup_draws() > 0) write_draws(file, "warmup_", result, 0, length.warmup_draws());
    if (result.effects) write_effects(file, result, *result.effects);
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
    for (const ParameterKind& kind : parameter_kinds(summary.parameters)) {
      Vector quantiles;
      for (const double probability : probabilities) {
        for (std::size_t j = 0; j < kind.labels.size(); ++j)
          quantiles.push_back(method.parameters[kind.first + j].distribution.value_at(probability));
      }
      group.add_dimension(kind.dimension, kind.labels);
      group.create_array(kind.array, {"probability", kind.dimension}).write(quantiles);
    }
  }
  file.close_file();
  append_seal(partial.path());
  partial.commit(true);
}

}  // namespace crosshatch::io
