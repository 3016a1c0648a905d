// A process's share of a sweep's replications.
#pragma once

#include <cstdint>
#include <string>
#include <vector>

namespace crosshatch::io {

struct Shard {
  std::uint64_t index = 0;
  std::uint64_t count = 1;
  /// The process does not know its rank, and takes every replication that is neither finished nor being run.
  bool takes_any = false;

  /// Shards take the replications in turn: shard 0 of 2 has 1, 3, 5, ….
  [[nodiscard]] std::vector<std::uint32_t> share_of(std::uint32_t replications) const;
};

/// "K/N", or "auto" for the rank that Open MPI, MPICH or Slurm gave this process.
Shard parse_shard(const std::string& text);

}  // namespace crosshatch::io
