// One value for each of eight chains, laid out as one cache line.
#pragma once

#include <array>
#include <cmath>
#include <cstddef>
#include <numeric>

namespace crosshatch {

inline constexpr std::size_t kLanes = 8;

/// The operators serve small serial algebra. Loops over levels or ratings belong in a kernel.
struct alignas(kLanes * sizeof(double)) Lanes {
  std::array<double, kLanes> value{};

  constexpr Lanes() = default;
  // NOLINTNEXTLINE(google-explicit-constructor): a scalar stands for the same value in every lane.
  constexpr Lanes(double all) { value.fill(all); }

  constexpr double& operator[](std::size_t lane) { return value[lane]; }
  constexpr double operator[](std::size_t lane) const { return value[lane]; }
};

/// The lanes whose values are `value_of(lane)`.
template <class Function>
Lanes by_lane(Function value_of) {
  Lanes result;
  for (std::size_t lane = 0; lane < kLanes; ++lane) result[lane] = value_of(lane);
  return result;
}

inline Lanes operator+(const Lanes& a, const Lanes& b) {
  return by_lane([&](std::size_t lane) { return a[lane] + b[lane]; });
}
inline Lanes operator-(const Lanes& a, const Lanes& b) {
  return by_lane([&](std::size_t lane) { return a[lane] - b[lane]; });
}
inline Lanes operator-(const Lanes& a) {
  return by_lane([&](std::size_t lane) { return -a[lane]; });
}
inline Lanes operator*(const Lanes& a, const Lanes& b) {
  return by_lane([&](std::size_t lane) { return a[lane] * b[lane]; });
}
inline Lanes operator/(const Lanes& a, const Lanes& b) {
  return by_lane([&](std::size_t lane) { return a[lane] / b[lane]; });
}
inline Lanes& operator+=(Lanes& a, const Lanes& b) { return a = a + b; }
inline Lanes& operator-=(Lanes& a, const Lanes& b) { return a = a - b; }
inline Lanes square_root(const Lanes& a) {
  return by_lane([&](std::size_t lane) { return std::sqrt(a[lane]); });
}

inline double mean_of(const Lanes& a) {
  return std::accumulate(a.value.begin(), a.value.end(), 0.0) / kLanes;
}
/// `yes` in the lanes where `x` is negative, and otherwise `no`.
inline Lanes if_negative(const Lanes& x, const Lanes& yes, const Lanes& no) {
  return by_lane([&](std::size_t lane) { return x[lane] < 0 ? yes[lane] : no[lane]; });
}

constexpr std::size_t round_up(std::size_t value, std::size_t multiple) {
  return (value + multiple - 1) / multiple * multiple;
}

}  // namespace crosshatch
