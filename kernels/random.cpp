#include "kernels/random.h"

#include <Random123/threefry.h>

#include <algorithm>
#include <cmath>

namespace crosshatch {

void Random::refill() {
  constexpr std::uint32_t kScalarStages = 1U << 31U;
  using Cipher = r123::Threefry4x32_R<kThreefryRounds>;
  const auto key = stream_.key();
  // Two blocks at once, because one alone waits on its own latency.
  for (std::size_t offset = 0; offset < block_.size(); offset += 4) {
    const Cipher::ctr_type words =
        Cipher()({{position_++, stream_.chain, stream_.iteration, stream_.stage | kScalarStages}},
                 {{key[0], key[1], key[2], key[3]}});
    std::copy(words.begin(), words.end(), block_.begin() + offset);
  }
  used_ = 0;
}

double Random::uniform() {
  const std::uint64_t high = bits();
  const std::uint64_t low = bits();
  return (static_cast<double>((high << 20U) | (low >> 12U)) + 0.5) * 0x1p-52;
}

// Marsaglia's polar method.
double Random::normal() {
  has_spare_ = !has_spare_;
  if (!has_spare_) return spare_normal_;
  while (true) {
    const double x = 2 * uniform() - 1;
    const double y = 2 * uniform() - 1;
    const double square = x * x + y * y;
    if (square >= 1) continue;
    const double scale = std::sqrt(-2 * std::log(square) / square);
    spare_normal_ = y * scale;
    return x * scale;
  }
}

// Marsaglia and Tsang (2000).
double Random::gamma(double shape) {
  const double boost = shape < 1 ? std::pow(uniform(), 1 / shape) : 1;
  const double d = (shape < 1 ? shape + 1 : shape) - 1.0 / 3;
  const double c = 1 / std::sqrt(9 * d);
  while (true) {
    const double x = normal();
    const double root = 1 + c * x;
    if (root <= 0) continue;
    const double v = root * root * root;
    const double u = uniform();
    if (u < 1 - 0.0331 * x * x * x * x || std::log(u) < x * x / 2 + d * (1 - v + std::log(v))) {
      return boost * d * v;
    }
  }
}

}  // namespace crosshatch
