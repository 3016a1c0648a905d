// The verdict on convergence, on draws whose faults are known.
#include "engine/posterior/convergence.h"

#include <cmath>

#include "engine/schedule/target.h"
#include "tests/support/support.h"

namespace crosshatch::testing {
namespace {

constexpr std::size_t kDraws = 200;

/// Eight chains of `shape(chain, draw, noise)`, with standard normal noise of this autocorrelation.
Diagnostics diagnose_chains(std::uint64_t seed, double correlation,
                            const std::function<double(std::size_t, std::size_t, double)>& shape) {
  Random random(Stream{.seed = seed});
  Vector draws;
  for (std::size_t chain = 0; chain < kLanes; ++chain) {
    double noise = random.normal();
    for (std::size_t draw = 0; draw < kDraws; ++draw) {
      draws.push_back(shape(chain, draw, noise));
      noise = correlation * noise + std::sqrt(1 - correlation * correlation) * random.normal();
    }
  }
  return diagnose(draws, kLanes, Distribution(draws));
}

TEST(Convergence, SettledChainsRaiseNoAlarmEvenIfSkewedOrSlow) {
  for (std::uint64_t seed = 1; seed <= 300; ++seed) {
    const Diagnostics found = diagnose_chains(
        seed, seed % 3 == 0 ? 0.9 : 0,
        [&](std::size_t, std::size_t, double noise) { return seed % 2 == 0 ? noise : std::exp(3 * noise); });
    EXPECT_FALSE(found.settling || found.separated) << seed;
  }
}

TEST(Convergence, ATransientThatRhatMissesIsFound) {
  const Diagnostics together = diagnose_chains(
      1, 0, [](std::size_t, std::size_t draw, double noise) { return noise + 3 * std::pow(0.3, draw); });
  const Diagnostics alone = diagnose_chains(1, 0, [](std::size_t chain, std::size_t draw, double noise) {
    return noise + (chain == 5 && draw == 0 ? 60 : 0);
  });
  for (const Diagnostics& found : {together, alone}) {
    EXPECT_LT(found.rhat, kLargestRhat);
    EXPECT_TRUE(found.settling);
  }
}

TEST(Convergence, ModesAreToldFromSlowness) {
  const auto apart = [](std::size_t chain, std::size_t, double noise) {
    return noise + (chain == 2 ? 20 : 0);
  };
  EXPECT_TRUE(diagnose_chains(1, 0.2, apart).separated);
  EXPECT_FALSE(diagnose_chains(1, 0.999, apart).separated);
}

TEST(Convergence, OneSlowLevelIsFoundAmongAMillionSoundOnes) {
  constexpr std::uint32_t kChains = 8;
  constexpr double kEssOfChain = 50;
  Random random(Stream{.seed = 1});
  Effects effects{{{.name = "user", .labels = Names(1'000'000, "sound")}}};
  FactorEffects& factor = effects.factors.front();
  for (std::size_t i = 0; i < factor.labels.size(); ++i)
    factor.rhats.push_back(
        std::sqrt(1 + random.gamma((kChains - 1) / 2.0) * 2 / (kChains - 1) / kEssOfChain));
  Convergence convergence;
  find_slow_levels(effects, kChains, convergence);
  EXPECT_EQ(convergence.slow_levels, 0);
  factor.labels[77] = "slow";
  factor.rhats[77] = 1.1;
  find_slow_levels(effects, kChains, convergence);
  EXPECT_EQ(convergence.slowest_levels, Names{"user 'slow'"});
}

TEST(Target, EveryCourseOfVerdictsEndsWithinItsLimits) {
  Random random(Stream{.seed = 1});
  for (int trial = 0; trial < 500; ++trial) {
    const RunLength first{8, random.bits() % 50, 1 + random.bits() % 100, 1 + random.bits() % 3};
    const Target target{1000, first.draws + random.bits() % 1000, random.bits() % 1000};
    RunLength length = first;
    while (const auto next = next_length(length, random.bits() % 2 == 0 ? Verdict::kSlow : Verdict::kSettling,
                                         first, target)) {
      ASSERT_GT(next->iterations(), length.iterations());
      length = *next;
    }
    EXPECT_EQ(length.draws, target.max_draws);
    EXPECT_LE(length.warmup, std::max(first.warmup, target.max_warmup));
    EXPECT_EQ((length.warmup - first.warmup) % first.thin, 0);
  }
}

}  // namespace
}  // namespace crosshatch::testing
