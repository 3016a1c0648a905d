// Text helpers, the pool of threads, and algebra that does not depend on the processor.
#include <rapidcheck.h>

#include <Eigen/Core>
#include <latch>

#include "engine/base/parallel.h"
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
