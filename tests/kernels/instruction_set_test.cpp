#include "kernels/instruction_set.h"

#include <set>

#include "tests/support/kernel_support.h"

namespace crosshatch::testing {
namespace {

TEST(InstructionSets, EachHasOneOfTheDocumentedNames) {
  const std::vector<std::string> names = kernels::available_instruction_sets();
  EXPECT_EQ(std::set(names.begin(), names.end()).size(), names.size());
#ifdef __aarch64__
  EXPECT_EQ(names, std::vector<std::string>{"neon"});  // the baseline there, so nothing less is built
#else
  EXPECT_EQ(names.back(), "scalar");
#endif
}

}  // namespace
}  // namespace crosshatch::testing
