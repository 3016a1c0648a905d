// The sparse Cholesky kernels, by multiplying their solutions back.
#include "kernels/sparse_cholesky.h"

#include "kernels/random.h"
#include "tests/support/kernel_support.h"

namespace crosshatch::testing {
namespace {

// Unknown 0 is tied to 2 and 3, and 1 to 3. The factor fills in the entry of 2 and 3.
constexpr std::size_t kOrder = 4;
constexpr auto kColumnStarts = std::to_array<std::uint32_t>({0, 3, 5, 7, 8});
constexpr auto kRows = std::to_array<std::uint32_t>({0, 2, 3, 1, 3, 2, 3, 3});
constexpr auto kRowStarts = std::to_array<std::uint32_t>({0, 0, 0, 1, 4});
constexpr auto kRowEntries =
    std::to_array<kernels::TrianglePattern::RowEntry>({{1, 3}, {2, 3}, {4, 5}, {6, 7}});

TEST(SparseCholesky, SolvesAnotherSystemInEachLane) {
  const kernels::TrianglePattern pattern{kColumnStarts, kRows, kRowStarts, kRowEntries};
  const Vector base{9, 1, -2, 7, 3, 8, 0, 11};
  const std::vector<kernels::WeightedTerm> terms{{0, 0, 0.5}, {1, 0, 0.25}, {7, 0, 0.5}, {7, 1, -0.5}};
  LaneRandom random(Stream{});
  const std::vector<Lanes> weights{random.normal(), random.normal()};
  const std::vector<Lanes> right{random.normal(), random.normal(), random.normal(), random.normal()};
  std::vector<Lanes> matrix(base.begin(), base.end());
  for (const kernels::WeightedTerm& term : terms) matrix[term.entry] -= term.value * weights[term.tier];
  on_every_instruction_set([&] {
    std::vector<Lanes> entries(base.size());
    std::vector<Lanes> work(kOrder);
    std::vector<Lanes> x = right;
    kernels::assemble(base, terms, weights.data(), entries.data());
    kernels::factorise(pattern, Vector(kOrder, 1e-12).data(), entries.data(), work.data());
    kernels::solve_lower(pattern, entries.data(), kOrder, x.data());
    kernels::solve_upper(pattern, entries.data(), kOrder, x.data());
    std::vector<Lanes> product(kOrder);
    for (std::size_t column = 0; column < kOrder; ++column) {
      for (std::size_t entry = kColumnStarts[column]; entry < kColumnStarts[column + 1]; ++entry) {
        product[kRows[entry]] += matrix[entry] * x[column];
        if (kRows[entry] != column) product[column] += matrix[entry] * x[kRows[entry]];
      }
    }
    for (std::size_t i = 0; i < kOrder * kLanes; ++i)
      EXPECT_NEAR(product[i / kLanes][i % kLanes], right[i / kLanes][i % kLanes], 1e-12);
  });
}

}  // namespace
}  // namespace crosshatch::testing
