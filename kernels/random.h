// Counter-based random numbers (Threefry-4x32-12; Salmon, Moraes, Dror and Shaw 2011).
// A number is a function of where it is used, so there is no generator state to share or to save.
#pragma once

#include <array>
#include <cstdint>
#include <span>

#include "kernels/lanes.h"

namespace crosshatch {

inline constexpr unsigned kThreefryRounds = 12;

/// Names one stream. The first three fields are the cipher's key; the rest, with a position, its counter.
struct Stream {
  std::uint64_t seed = 0;
  std::uint32_t replication = 0;
  std::uint32_t purpose = 0;  // a method, or the simulation of data
  std::uint32_t chain = 0;
  std::uint32_t iteration = 0;
  std::uint32_t stage = 0;  // a use within an iteration, below 2^31

  [[nodiscard]] Stream at(std::uint32_t new_iteration, std::uint32_t new_stage = 0) const {
    return {seed, replication, purpose, chain, new_iteration, new_stage};
  }
  [[nodiscard]] Stream with_stage(std::uint32_t new_stage) const { return at(iteration, new_stage); }
  [[nodiscard]] Stream with_chain(std::size_t new_chain) const {
    return {seed, replication, purpose, static_cast<std::uint32_t>(new_chain), iteration, stage};
  }
  [[nodiscard]] std::array<std::uint32_t, 4> key() const {
    return {static_cast<std::uint32_t>(seed), static_cast<std::uint32_t>(seed >> 32U), replication, purpose};
  }
};

/// Draws one number at a time. Independent of the vector draws from the same stream.
class Random {
 public:
  Random() = default;
  explicit Random(const Stream& stream) : stream_(stream) {}

  std::uint32_t bits() {
    if (used_ == block_.size()) refill();
    return block_[used_++];
  }
  /// Uniform on 0 … bound − 1, without bias (Lemire 2019).
  std::uint32_t below(std::uint32_t bound) {
    std::uint64_t product = std::uint64_t{bits()} * bound;
    if (static_cast<std::uint32_t>(product) < bound) {
      const std::uint32_t threshold = -bound % bound;
      while (static_cast<std::uint32_t>(product) < threshold) product = std::uint64_t{bits()} * bound;
    }
    return static_cast<std::uint32_t>(product >> 32U);
  }
  /// Uniform on the open interval (0, 1).
  double uniform();
  double normal();
  /// Gamma with rate 1.
  double gamma(double shape);

 private:
  void refill();

  Stream stream_;
  std::uint32_t position_ = 0;
  std::array<std::uint32_t, 8> block_{};
  std::size_t used_ = block_.size();
  double spare_normal_ = 0;
  bool has_spare_ = false;
};

/// One `Random` for each lane: lane l draws from chain `stream.chain + l`.
class LaneRandom {
 public:
  explicit LaneRandom(const Stream& stream) {
    for (std::size_t lane = 0; lane < kLanes; ++lane) {
      lanes_[lane] = Random(stream.with_chain(stream.chain + lane));
    }
  }
  Random& operator[](std::size_t lane) { return lanes_[lane]; }
  Lanes normal() {
    return by_lane([&](std::size_t lane) { return lanes_[lane].normal(); });
  }
  Lanes log_uniform() {
    return by_lane([&](std::size_t lane) { return std::log(lanes_[lane].uniform()); });
  }

 private:
  std::array<Random, kLanes> lanes_;
};

namespace kernels {

/// The vector generators fill whole batches, so their outputs' sizes are multiples of this.
inline constexpr std::size_t kRandomBatch = 64;

/// Standard normals for one chain. They have single precision and reach 6.6 standard deviations.
/// They are the stream's from `first` on, which is a multiple of a batch too.
void fill_normals(const Stream& stream, std::span<float> out, std::size_t first = 0);

/// As `fill_normals`, but element e belongs to chain `stream.chain + e % kLanes`. Calls that serve disjoint
/// ranges of items (an item is kLanes elements), each naming its `first_item` < 2^31, are independent.
void fill_lane_normals(const Stream& stream, std::uint32_t first_item, std::span<float> out);

/// Adds such normals, times `scale`, to items from `first_item` on.
void add_lane_normals(const Stream& stream, std::uint32_t first_item, const Lanes& scale,
                      std::span<Lanes> items);

/// Uniforms on (0, 1) with 32 random bits, arranged as in `fill_lane_normals`.
void fill_lane_uniforms(const Stream& stream, std::uint32_t first_item, std::span<double> out);

}  // namespace kernels
}  // namespace crosshatch
