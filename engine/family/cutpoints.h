// The likelihood of an ordinal response. The sampler keeps an intercept, so the cutpoint nearest the median
// is held at zero, and the coordinates are the logarithms of the gaps between cutpoints. A rare category then
// has a coordinate to itself.
#pragma once

#include <memory>

#include "engine/family/likelihood.h"
#include "engine/family/link.h"

namespace crosshatch {

std::unique_ptr<Likelihood> cutpoint_likelihood(const Link& link, const ResponseTally& tally);

}  // namespace crosshatch
