// The checksum at the end of a result file.
//
// HDF5 has none for labels, and can loop for ever on damaged ones, so the whole file is checked before they
// are read. Readers of HDF5 and netCDF ignore what follows a file's recorded end.
#pragma once

#include "crosshatch/input_error.h"
#include "io/system/file.h"

namespace crosshatch::io {

/// A stored result that cannot be trusted, and that `resume` can make again.
class DamagedFile : public InputError {
 public:
  explicit DamagedFile(const Path& path);
};

void append_seal(const Path& path);
/// Throws DamagedFile unless the file is just as it was when it was sealed.
void check_seal(const Path& path);

}  // namespace crosshatch::io
