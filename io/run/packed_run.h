// A run as one string of bytes, for pickle and saveRDS: a CBOR map from the names of its files to their
// contents.
#pragma once

#include "io/run/run.h"

namespace crosshatch::io {

std::string pack(const Run& run);
/// The run is in memory.
Run unpack(std::string_view bytes);

}  // namespace crosshatch::io
