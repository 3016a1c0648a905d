// Highway 1.0's shared library calibrates a timer for its own benchmarks as it loads. That takes 5 ms, a
// tenth of a small fit, and the program has no use for the timer. The loader prefers a program's own
// definition of a function.
#include <cstdint>

namespace hwy::platform {

// NOLINTNEXTLINE(readability-identifier-naming,misc-use-internal-linkage): Highway's name
[[gnu::weak, gnu::visibility("default")]] std::uint64_t TimerResolution() { return 1; }

}  // namespace hwy::platform
