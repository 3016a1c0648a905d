// Numbers of up to nine digits as 32-bit integers over a power of ten. They take half the room, and come back
// exactly.
#pragma once

#include <cstdint>
#include <optional>
#include <span>

namespace crosshatch::kernels {

/// Returns the power of ten, if all the values have that form. None is further from zero than `largest`.
/// NaN is kept as the least integer.
std::optional<double> pack_decimals(std::span<const double> values, double largest, std::int32_t* out);

void unpack_decimals(std::span<const std::int32_t> packed, double divisor, double* out);

}  // namespace crosshatch::kernels
