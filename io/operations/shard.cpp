#include "io/operations/shard.h"

#include <array>
#include <cstdlib>

#include "engine/base/errors.h"
#include "io/operations/option_list.h"

namespace crosshatch::io {
namespace {

constexpr std::uint64_t kMostShards = 100'000'000;

std::optional<std::uint64_t> variable(const char* name) {
  const char* value = std::getenv(name);
  if (value == nullptr) return std::nullopt;
  return parse_count(name, value, 0, kMostShards);
}

/// MPI comes first, because under Slurm mpirun's processes inherit the batch script's rank of 0.
std::optional<Shard> task_rank() {
  constexpr std::array<std::array<const char*, 2>, 3> kLaunchers{
      {{"OMPI_COMM_WORLD_RANK", "OMPI_COMM_WORLD_SIZE"},
       {"PMI_RANK", "PMI_SIZE"},
       {"SLURM_PROCID", "SLURM_STEP_NUM_TASKS"}}};
  for (const auto& [rank_name, size_name] : kLaunchers) {
    const auto rank = variable(rank_name);
    const auto size = variable(size_name);
    if (rank && size) return Shard{*rank, *size};
  }
  // A batch script has rank 0 and the job's number of tasks too, although it starts no other task.
  const auto rank = variable("SLURM_PROCID");
  const auto size = variable("SLURM_NTASKS");
  if (rank && size && (*rank > 0 || std::getenv("SLURM_STEP_ID") != nullptr)) return Shard{*rank, *size};
  return rank || size ? std::optional(Shard()) : std::nullopt;
}

std::optional<Shard> array_rank() {
  const auto id = variable("SLURM_ARRAY_TASK_ID");
  const auto count = variable("SLURM_ARRAY_TASK_COUNT");
  if (!id || !count) return std::nullopt;
  const std::uint64_t first = variable("SLURM_ARRAY_TASK_MIN").value_or(0);
  const std::uint64_t step = std::max<std::uint64_t>(1, variable("SLURM_ARRAY_TASK_STEP").value_or(1));
  const std::uint64_t last = first + (*count - 1) * step;
  // Indices such as 3,7 are part of an earlier array, whose size is not known here.
  if (variable("SLURM_ARRAY_TASK_MAX").value_or(last) != last || (step > 1 && first > 1))
    return Shard{.takes_any = true};
  return Shard{(*id - first) / step, *count};
}

Shard from_launcher() {
  const auto task = task_rank();
  const auto array = array_rank();
  if (!task && !array)
    refuse(
        "⟦shard=auto⟧ found no rank from Open MPI, MPICH or Slurm. Start it with mpirun or srun, or use "
        "⟦shard=K/N⟧.");
  const Shard inner = task.value_or(Shard());
  const Shard outer = array.value_or(Shard());
  if (outer.takes_any) return outer;
  return {outer.index * inner.count + inner.index, outer.count * inner.count};
}

}  // namespace

std::vector<std::uint32_t> Shard::share_of(std::uint32_t replications) const {
  std::vector<std::uint32_t> share;
  for (std::uint64_t replication = index + 1; replication <= replications; replication += count)
    share.push_back(static_cast<std::uint32_t>(replication));
  return share;
}

Shard parse_shard(const std::string& text) {
  const Names parts = split(text, '/');
  if (text != "auto" && parts.size() != 2) refuse("⟦shard⟧ takes K/N or auto, not {}.", in_quotes(text));
  const Shard shard = text == "auto" ? from_launcher()
                                     : Shard{parse_count("K in ⟦shard=K/N⟧", parts[0], 0, kMostShards),
                                             parse_count("N in ⟦shard=K/N⟧", parts[1], 1, kMostShards)};
  if (shard.index >= shard.count)
    refuse("there is no shard {} of {}: K counts from 0 to N - 1.", shard.index, shard.count);
  return shard;
}

}  // namespace crosshatch::io
