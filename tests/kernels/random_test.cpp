#include "kernels/random.h"

#include <Random123/threefry.h>

#include <boost/math/special_functions/gamma.hpp>
#include <cmath>
#include <numbers>

#include "tests/support/kernel_support.h"

namespace crosshatch::testing {
namespace {

double normal_probability(double x) { return std::erfc(-x / std::numbers::sqrt2) / 2; }

constexpr Stream kStream{0x123456789ABCDEF, 7, 3, 16, 99, 5};

std::array<std::uint32_t, 4> reference_words(std::uint32_t position, std::uint32_t chain) {
  const auto key = kStream.key();
  const auto words = r123::Threefry4x32_R<kThreefryRounds>()(
      {{position, chain, kStream.iteration, kStream.stage}}, {{key[0], key[1], key[2], key[3]}});
  return {words[0], words[1], words[2], words[3]};
}

double score_of(const std::function<double()>& uniform) {
  std::vector<int> counts(200);
  for (int i = 0; i < 200'000; ++i) ++counts.at(static_cast<std::size_t>(200 * uniform()));
  return std::abs(uniformity_score(counts));
}

TEST(VectorRandom, NormalsMayBeDrawnInPieces) {
  on_every_instruction_set([] {
    std::vector<float> whole(11 * kernels::kRandomBatch);
    std::vector<float> tail(9 * kernels::kRandomBatch);
    kernels::fill_normals(kStream, whole);
    kernels::fill_normals(kStream, tail, whole.size() - tail.size());
    EXPECT_EQ(tail, std::vector(whole.end() - tail.size(), whole.end()));
  });
}

TEST(VectorRandom, UniformsAreRandom123sThreefry) {
  on_every_instruction_set([] {
    Vector uniforms(20 * kernels::kRandomBatch);
    kernels::fill_lane_uniforms(kStream, 5, uniforms);
    for (std::uint32_t e = 0; e < uniforms.size(); ++e) {
      const std::uint32_t word =
          reference_words(10 + e / 64 * 2 + e % 16 / 8, kStream.chain + e % 8)[e % 64 / 16];
      ASSERT_EQ(uniforms[e], ((word ^ 0x80000000U) + 0.5) * 0x1p-32) << e;
    }
  });
}

TEST(VectorRandom, NormalsAreBoxMullerOfThoseWords) {
  on_every_instruction_set([] {
    std::vector<float> normals(20 * kernels::kRandomBatch);
    kernels::fill_normals(kStream, normals);
    for (std::uint32_t e = 0; e < normals.size(); ++e) {
      const auto words = reference_words(e / 64 * 16 + e % 16, kStream.chain);
      const std::uint32_t first = words[std::size_t{e} % 64 / 32 * 2];
      const double radius =
          std::sqrt(-2 * std::log(((first >> 1U) + 0.5) * 0x1p-31)) * (first % 2 == 0 ? 1 : -1);
      const double angle = static_cast<std::int32_t>(words[e % 64 / 32 * 2 + 1]) * std::numbers::pi * 0x1p-32;
      ASSERT_NEAR(normals[e], radius * (e % 32 < 16 ? std::cos(angle) : std::sin(angle)), 1e-5) << e;
    }
  });
}

TEST(VectorRandom, NormalsHaveTheRightLawAndLanesAreUncorrelated) {
  std::vector<float> normals(1U << 22U);
  kernels::fill_lane_normals(kStream, 0, normals);
  const auto n = static_cast<double>(normals.size());
  std::size_t next = 0;
  EXPECT_LT(score_of([&] { return normal_probability(normals[next++]); }), 4);
  double beyond = 0;
  for (const float z : normals) beyond += std::abs(z) > 4 ? 1 : 0;
  const double expected = 2 * normal_probability(-4) * n;
  EXPECT_NEAR(beyond, expected, 4 * std::sqrt(expected));
  for (const std::size_t lag : {1, 8, 16, 32, 64}) {
    double product = 0;
    for (std::size_t i = lag; i < normals.size(); ++i) product += normals[i] * normals[i - lag];
    EXPECT_LT(std::abs(product) / std::sqrt(n), 4) << lag;
  }
}

TEST(ScalarRandom, EachLawIsRight) {
  Random random(kStream);
  EXPECT_LT(score_of([&] { return random.uniform(); }), 4);
  EXPECT_LT(score_of([&] { return random.below(3'000'000'000) / 3e9; }), 4);
  EXPECT_LT(score_of([&] { return normal_probability(random.normal()); }), 4);
  for (const double shape : {0.3, 2.0, 500.5}) {
    EXPECT_LT(score_of([&] { return boost::math::gamma_p(shape, random.gamma(shape)); }), 4) << shape;
  }
}

}  // namespace
}  // namespace crosshatch::testing
