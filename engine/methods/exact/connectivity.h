// Chooses the kind of step by measuring the design. Row counts do not predict it.
#pragma once

#include "engine/methods/exact/collapsed_step.h"

namespace crosshatch {

/// `wanted` is "auto" or empty, or the name of a kind.
StepKind choose_step(const std::shared_ptr<const ScanSetting>& setting, const std::string& wanted);

}  // namespace crosshatch
