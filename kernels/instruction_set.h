// The instruction set that the kernels run on. The best one is chosen at run time.
#pragma once

#include <string>
#include <string_view>
#include <vector>

namespace crosshatch::kernels {

/// Those that both this build and this processor have, best first: "avx512", "avx2", "neon", "scalar".
std::vector<std::string> available_instruction_sets();

std::string active_instruction_set();

/// Returns false if `name` is not available. No kernel may be running.
bool select_instruction_set(std::string_view name);

}  // namespace crosshatch::kernels
