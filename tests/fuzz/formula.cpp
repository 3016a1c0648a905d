// Any text gives a formula or an InputError.
#include "engine/model/formula.h"

#include <cstdint>

#include "crosshatch/input_error.h"

// NOLINTNEXTLINE(readability-identifier-naming): libFuzzer fixes the name.
extern "C" int LLVMFuzzerTestOneInput(const std::uint8_t* data, std::size_t size) {
  try {
    for (const crosshatch::Variable& variable :
         crosshatch::parse_formula(std::string(data, data + size)).variables) {
      static_cast<void>(variable.label());
    }
  } catch (const crosshatch::InputError&) {
    return 0;
  }
  return 0;
}
