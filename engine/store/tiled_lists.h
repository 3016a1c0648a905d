// One block's lists of sources, cut into tiles that stay in cache and laid out for kernels/pattern_sum.h.
#pragma once

#include "engine/store/blocks.h"
#include "kernels/pattern_sum.h"

namespace crosshatch {

/// On the grid, such a tile fits the first-level cache. Where that would leave only short lists, each of
/// which has an overhead, a tile is as large as can be.
inline constexpr std::size_t kSmallTileLevels = 1024;

struct Tile {
  std::size_t first_source;
  std::size_t first_slice;
  std::size_t slices;
  std::size_t first_index;
};

struct TiledLists {
  std::vector<Tile> tiles;  // none is empty
  std::vector<kernels::Slice> slices;
  LargeVector<std::uint16_t> indices;
};

/// The rows' values are the sources.
TiledLists lay_out_lists(std::span<const BlockRow> rows, std::size_t targets, std::size_t sources);

}  // namespace crosshatch
