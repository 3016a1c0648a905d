// A factor's levels in blocks, the units of parallel work, and its observations sorted into those.
#pragma once

#include <functional>

#include "engine/design/grouping.h"

namespace crosshatch {

/// Consecutive levels of a factor, and the tiers that cover them.
struct Block {
  std::size_t first_level = 0;
  std::size_t end_level = 0;
  std::size_t first_tier = 0;
  std::size_t end_tier = 0;

  [[nodiscard]] std::size_t levels() const { return end_level - first_level; }
};

inline constexpr std::size_t kMaxBlockLevels = 8192;

/// One observation. It has no initial values, because a billion of these are made.
struct BlockRow {
  BlockRow() {}  // NOLINT(modernize-use-equals-default)
  BlockRow(std::uint32_t its_target, std::uint32_t its_value) : target(its_target), value(its_value) {}

  std::uint32_t target;  // its level, counted from the block's first
  std::uint32_t value;
};

/// Calls `visit(block, its observations in their order)` for each block, in parallel. A row's value is the
/// observation's entry in `values`, or its own number if there are none. A large table is sorted
/// a few blocks at a time, which bounds the memory.
void for_rows_of_blocks(const Grouping& grouping, std::span<const Block> blocks,
                        std::span<const std::uint32_t> values,
                        const std::function<void(std::size_t, std::span<const BlockRow>)>& visit,
                        std::uint64_t least_at_once = 1U << 25U);

}  // namespace crosshatch
