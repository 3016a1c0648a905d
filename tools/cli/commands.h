// The commands. Each has a file of its own in commands/.
#pragma once

#include <memory>

#include "tools/cli/command.h"

namespace crosshatch::cli {

std::unique_ptr<Command> fit_command();
std::unique_ptr<Command> estimate_command();
std::unique_ptr<Command> summary_command();
std::unique_ptr<Command> compare_command();
std::unique_ptr<Command> effects_command();
std::unique_ptr<Command> predict_command();
std::unique_ptr<Command> report_command();
std::unique_ptr<Command> simulate_command();
std::unique_ptr<Command> scenario_command();
std::unique_ptr<Command> sweep_command();
std::unique_ptr<Command> resume_command();
std::unique_ptr<Command> tune_command();
std::unique_ptr<Command> movielens_command();
std::unique_ptr<Command> throughput_command();

}  // namespace crosshatch::cli
