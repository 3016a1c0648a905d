// A front end, as an operation sees it.
#pragma once

#include "engine/schedule/output.h"
#include "io/system/file.h"

namespace crosshatch::io {

class Observer : public Monitor {
 public:
  /// Warnings that should not wait for the end, or that the result does not hold.
  virtual void warn(const Names& /*warnings*/) {}
  virtual void note(std::string_view /*text*/) {}
  /// From now on, `resume` can finish the work from this folder.
  virtual void resumable(const Path& /*folder*/) {}
  /// A resumed run makes the same draws only on the instruction set that it began with. That is chosen for a
  /// whole process, so only one that does nothing else may switch.
  [[nodiscard]] virtual bool owns_process() const { return false; }
};

}  // namespace crosshatch::io
