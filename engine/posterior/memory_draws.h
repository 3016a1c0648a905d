// Draws that depend on no file and no running job.
#pragma once

#include "engine/posterior/posterior.h"

namespace crosshatch {

/// The same posterior, with its draws copied. Those of the effects get single precision, as in a file.
Posterior in_memory(Posterior posterior);

}  // namespace crosshatch
