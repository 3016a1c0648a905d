#include "kernels/instruction_set.h"

#include <hwy/targets.h>

#include <cstdint>

namespace crosshatch::kernels {
namespace {

std::string name_of(std::int64_t target) {
  if (target == HWY_AVX3) return "avx512";
  if (target == HWY_AVX2) return "avx2";
  return target == HWY_NEON ? "neon" : "scalar";
}

// Remembered, because Highway reports only the selected target once one is selected.
const std::vector<std::int64_t>& available_targets() {
  static const std::vector<std::int64_t> targets = hwy::SupportedAndGeneratedTargets();
  return targets;
}

std::int64_t& active_target() {
  static std::int64_t target = available_targets().front();
  return target;
}

}  // namespace

std::vector<std::string> available_instruction_sets() {
  std::vector<std::string> names;
  for (const std::int64_t target : available_targets()) names.push_back(name_of(target));
  return names;
}

std::string active_instruction_set() { return name_of(active_target()); }

bool select_instruction_set(std::string_view name) {
  for (const std::int64_t target : available_targets()) {
    if (name_of(target) != name) continue;
    active_target() = target;
    hwy::GetChosenTarget().Update(target);
    return true;
  }
  return false;
}

}  // namespace crosshatch::kernels
