#include "engine/store/tiled_lists.h"

#include <array>
#include <numeric>
#include <utility>

#include "engine/base/errors.h"

namespace crosshatch {
namespace {

using kernels::kLongestList;
using kernels::kSliceWidth;

/// An observation within its tile.
struct TileEntry {
  TileEntry() {}  // NOLINT(modernize-use-equals-default): all are written before they are read
  TileEntry(std::uint16_t its_target, std::uint16_t its_index) : target(its_target), index(its_index) {}

  std::uint16_t target;
  std::uint16_t index;
};

/// Part of one level's list within one tile.
struct Piece {
  std::size_t start;
  std::uint16_t target;
  std::uint16_t length;
};

/// The tiles of a block, with its observations sorted by them. Counting gives each its rank, so that placing
/// one need not wait for the last.
struct Tiling {
  Tiling(std::span<const BlockRow> rows, std::size_t targets, std::size_t sources) : entries(rows.size()) {
    constexpr std::size_t kInLargeTile = kernels::kMaxTileLevels / kSmallTileLevels;
    constexpr std::size_t kShortestMeanList = 6;
    std::vector<std::uint32_t> counts((sources - 1) / kSmallTileLevels + 1);
    LargeVector<std::uint32_t> ranks(rows.size());
    for (std::size_t i = 0; i < rows.size(); ++i) ranks[i] = counts[rows[i].value / kSmallTileLevels]++;
    // For each small tile: its first entry, and the first source of the tile that it is in.
    std::vector<std::pair<std::size_t, std::size_t>> places;
    for (std::size_t first = 0; first < counts.size(); first += kInLargeTile) {
      const std::size_t spanned = std::min(kInLargeTile, counts.size() - first);
      const bool is_dense =
          std::reduce(&counts[first], &counts[first] + spanned) >= kShortestMeanList * spanned * targets;
      for (std::size_t small = first; small < first + spanned; ++small) {
        if (small == first || is_dense) {
          first_sources.push_back(small * kSmallTileLevels);
          starts.push_back(starts.back());
        }
        places.emplace_back(starts.back(), first_sources.back());
        starts.back() += counts[small];
      }
    }
    for (std::size_t i = 0; i < rows.size(); ++i) {
      const auto [start, first_source] = places[rows[i].value / kSmallTileLevels];
      entries[start + ranks[i]] = {static_cast<std::uint16_t>(rows[i].target),
                                   static_cast<std::uint16_t>((rows[i].value - first_source) * kLanes)};
    }
  }

  std::vector<std::size_t> first_sources;
  std::vector<std::size_t> starts{0};
  LargeVector<TileEntry> entries;
};

/// Sorts a tile's indices by their targets, and cuts each target's list into pieces.
class PieceCutter {
 public:
  explicit PieceCutter(std::size_t targets) : tallies_(targets), seen_(targets + 1) {}

  /// The longest come first.
  const std::vector<Piece>& cut(std::span<const TileEntry> entries) {
    ranks_.resize(entries.size());
    for (std::size_t i = 0; i < entries.size(); ++i) ranks_[i] = tallies_[entries[i].target]++;
    const std::size_t seen = list_targets(entries);
    pieces_.clear();
    std::size_t at = 0;
    for (const std::uint16_t target : std::span(seen_).first(seen)) {
      for (const std::size_t end = at + std::exchange(tallies_[target], at); at < end;
           at += pieces_.back().length)
        pieces_.push_back({at, target, static_cast<std::uint16_t>(std::min(kLongestList, end - at))});
    }
    indices.resize(entries.size());
    for (std::size_t i = 0; i < entries.size(); ++i)
      indices[tallies_[entries[i].target] + ranks_[i]] = entries[i].index;
    for (const std::uint16_t target : std::span(seen_).first(seen)) tallies_[target] = 0;
    return longest_first();
  }

  LargeVector<std::uint16_t> indices;

 private:
  /// Those that have entries, by whichever is the shorter search.
  std::size_t list_targets(std::span<const TileEntry> entries) {
    const bool by_target = tallies_.size() < entries.size();
    std::size_t seen = 0;
    for (std::size_t i = 0; i < std::min(tallies_.size(), entries.size()); ++i) {
      seen_[seen] = by_target ? static_cast<std::uint16_t>(i) : entries[i].target;
      seen += (by_target ? tallies_[i] > 0 : ranks_[i] == 0) ? 1 : 0;
    }
    return seen;
  }

  const std::vector<Piece>& longest_first() {
    std::array<std::size_t, kLongestList + 2> next{};
    for (const Piece& piece : pieces_) ++next[kLongestList + 1 - piece.length];
    std::partial_sum(next.begin(), next.end(), next.begin());
    sorted_.resize(pieces_.size());
    for (const Piece& piece : pieces_) sorted_[next[kLongestList - piece.length]++] = piece;
    return sorted_;
  }

  std::vector<std::uint32_t> tallies_;  // by target: its count, and then its first index. Zero between tiles
  LargeVector<std::uint32_t> ranks_;
  std::vector<std::uint16_t> seen_;
  std::vector<Piece> pieces_;
  std::vector<Piece> sorted_;
};

void append_slices(const std::vector<Piece>& pieces, const std::uint16_t* indices, TiledLists& lists) {
  for (std::size_t first = 0; first < pieces.size(); first += kSliceWidth) {
    kernels::Slice slice{.length = pieces[first].length};
    const std::size_t start = lists.indices.size();
    lists.indices.resize(start + slice.length * kSliceWidth);
    std::uint16_t* out = &lists.indices[start];
    std::fill_n(out, slice.length * kSliceWidth, 0);
    for (std::size_t list = 0; list < kSliceWidth; ++list) {
      const Piece piece =
          first + list < pieces.size() ? pieces[first + list] : Piece{0, pieces[first].target, 0};
      slice.target[list] = piece.target;
      slice.padding[list] = static_cast<std::uint8_t>(slice.length - piece.length);
      for (std::size_t k = 0; k < piece.length; ++k) out[k * kSliceWidth + list] = indices[piece.start + k];
    }
    lists.slices.push_back(slice);
  }
}

}  // namespace

TiledLists lay_out_lists(std::span<const BlockRow> rows, std::size_t targets, std::size_t sources) {
  if (rows.size() > UINT32_MAX) refuse("a level has about 2^32 observations or more, which is too many.");
  const Tiling tiling(rows, targets, sources);
  PieceCutter cutter(targets);
  TiledLists lists;
  lists.indices.reserve(rows.size() + rows.size() / 4);
  for (std::size_t t = 0; t < tiling.first_sources.size(); ++t) {
    const auto entries = std::span(tiling.entries).first(tiling.starts[t + 1]).subspan(tiling.starts[t]);
    if (entries.empty()) continue;
    const std::vector<Piece>& pieces = cutter.cut(entries);
    lists.tiles.push_back({tiling.first_sources[t], lists.slices.size(),
                           round_up(pieces.size(), kSliceWidth) / kSliceWidth, lists.indices.size()});
    append_slices(pieces, cutter.indices.data(), lists);
  }
  return lists;
}

}  // namespace crosshatch
