// A run as an R value that saveRDS can store. It poses as a raw vector, whose bytes are the packed run and
// are made only if R looks at them. What readRDS gives back is then a plain raw vector, to be unpacked.
#pragma once

#include <crosshatch/run.h>

#include <cpp11.hpp>
// This one needs R's basic types first.
#include <R_ext/Altrep.h>

namespace crosshatch::r {

void register_held_run(DllInfo* library);

SEXP hold(Run run);
/// Null if `value` holds none.
const Run* held_by(SEXP value);

}  // namespace crosshatch::r
