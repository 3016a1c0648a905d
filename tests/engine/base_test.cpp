// Text helpers, views, the pool of threads, and algebra that does not depend on the processor.
#include <rapidcheck.h>

#include <Eigen/Core>
#include <atomic>
#include <cmath>
#include <latch>

#include "engine/base/errors.h"
#include "engine/base/message.h"
#include "engine/base/parallel.h"
#include "engine/base/sharing.h"
#include "engine/table/views.h"
#include "tests/support/support.h"

namespace crosshatch::testing {
namespace {

TEST(Text, AnyListSurvivesQuoting) {
  EXPECT_TRUE(rc::check([] {
    const auto items = *rc::gen::nonEmpty(rc::gen::container<Names>(
        rc::gen::container<std::string>(rc::gen::elementOf(std::string("a,\"' [")))));
    Names quoted;
    for (const std::string& item : items) quoted.push_back('"' + replaced(item, "\"", "\"\"") + '"');
    RC_ASSERT(split(join(quoted)) == items);
  }));
  EXPECT_EQ(split("'80s,'90s, b[a,b]=1,,5\""), (Names{"'80s", "'90s", "b[a,b]=1", "", "5\""}));
}

TEST(Messages, EachFrontEndSpellsOptionsItsOwnWay) {
  const std::string message = "Lower ⟦min_count⟧ (a - b), or use ⟦family=ordinal⟧ for 'x--y'.";
  const std::string with_flags = "Lower --min-count (a - b), or use --family ordinal for 'x--y'.";
  EXPECT_EQ(spelled(message, Spelling::kFlags), with_flags);
  EXPECT_EQ(spelled(message, Spelling::kKeys),
            "Lower `min_count` (a - b), or use `family = \"ordinal\"` for 'x--y'.");
  EXPECT_EQ(spelled(unspelled(with_flags), Spelling::kFlags), with_flags);
  EXPECT_EQ(spelled(unspelled("Use more --effect-draws."), Spelling::kKeys), "Use more `effect_draws`.");
  EXPECT_EQ(spelled("⟦resume my run⟧ ⟦thin=2⟧", Spelling::kFlags), "crosshatch resume 'my run' --thin 2");
  EXPECT_EQ(spelled("⟦resume my run⟧ ⟦thin=2⟧", Spelling::kKeys), "resume \"my run\" `thin = 2`");
}

TEST(Parallel, AbandonedWorkStopsAtItsNextItem) {
  for (const std::size_t threads : {1, 3}) {
    std::atomic<std::size_t> done = 0;
    const auto abandoned = [&] { return done >= 10; };
    const auto item = [&](auto&&...) { ++done; };
    for (const std::function<void()>& work : std::vector<std::function<void()>>{
             [&] { parallel_for(1000, item); }, [&] { map_in_order<int>(1000, item, [](auto&&...) {}); },
             [&] {
               for (int i = 0; i < 1000; ++i) Team().split(1, 1, item);
             }}) {
      done = 0;
      EXPECT_THROW(with_threads(threads, work, abandoned), Cancelled);
      EXPECT_LE(done, 10 + 2 * threads);
    }
    EXPECT_NO_THROW(stop_if_abandoned());
  }
}

TEST(Views, NumbersAndCodesAreReadInPlace) {
  Vector numbers{1, 2, 3};
  std::vector<std::int32_t> codes{2, INT32_MIN, 1};
  const Names labels{"b", "a"};
  const Table table = view_table({{"x", numbers}, {"g", Categories{codes, labels, 1}}}, {{"x"}, {"g"}});
  numbers[0] = 7;
  codes[2] = 2;
  EXPECT_EQ(numbers_of(table, "x"), (Vector{7, 2, 3}));
  EXPECT_EQ(texts_of(table, "g"), (Names{"a", "", "a"}));
}

TEST(Threads, APoolRunsThatManyTasksAtOnce) {
  for (const std::size_t threads : {1, 2, 9}) {
    with_threads(threads, [&] {
      EXPECT_EQ(current_threads(), threads);
      for (int round = 0; round < 20; ++round) {
        std::latch all_here(static_cast<std::ptrdiff_t>(threads));
        run_tasks(threads, [&](std::size_t) { all_here.arrive_and_wait(); });
      }
    });
  }
}

TEST(Threads, SharedRangesCoverEachItemOnce) {
  with_threads(3, [] {
    EXPECT_TRUE(rc::check([] {
      const auto count = *rc::gen::inRange<std::size_t>(1, 3000);
      const Sharing sharing(count, std::pow(10, *rc::gen::inRange(3, 10)), *rc::gen::inRange(1, 65));
      std::vector<std::pair<std::size_t, std::size_t>> ranges(sharing.ranges());
      sharing.run(
          [&](std::size_t range, std::size_t first, std::size_t end) { ranges.at(range) = {first, end}; });
      std::size_t covered = 0;
      for (const auto& [first, end] : ranges) {
        RC_ASSERT(first == covered && end > first);
        covered = end;
      }
      RC_ASSERT(covered == count);
    }));
  });
}

TEST(Threads, AStalledThreadHoldsUpOnlyItsOwnRangeOfLongWork) {
  constexpr std::size_t kItems = 1024;
  with_threads(2, [] {
    const Sharing sharing(kItems, 1e9, 2);
    std::latch others_done(static_cast<std::ptrdiff_t>(sharing.ranges() - 1));
    std::size_t held_up = 0;
    sharing.run([&](std::size_t range, std::size_t first, std::size_t end) {
      if (range > 0) return others_done.count_down();
      others_done.wait();
      held_up = end - first;
    });
    EXPECT_EQ(held_up, kItems / 4);
  });
}

TEST(Matrix, BlockSizesAreNotTheProcessors) {
  Random random(Stream{});
  Matrix a(300, 300);
  for (double& entry : a.entries()) entry = random.normal();
  const auto result_with_cache = [&](std::ptrdiff_t bytes) {
    Eigen::setCpuCacheSizes(bytes, 16 * bytes, 256 * bytes);  // as another processor would report
    const Matrix result = inverse(a * a);
    return Vector(result.entries().begin(), result.entries().end());
  };
  EXPECT_EQ(result_with_cache(4 << 10), result_with_cache(64 << 10));
}

}  // namespace
}  // namespace crosshatch::testing
