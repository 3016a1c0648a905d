// Scenarios in TOML. The built-in ones are written in the same notation as a user's.
#pragma once

#include "engine/study/scenario.h"

namespace crosshatch::io {

Names built_in_scenarios();

/// The text of a built-in scenario, or else of the file at that path.
std::string scenario_text(const std::string& name_or_path);

/// An unknown key is an error. `name` is for messages.
Scenario parse_scenario(std::string_view text, const std::string& name);

}  // namespace crosshatch::io
