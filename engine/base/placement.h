// Starts new threads on cores of their own. Linux may leave one on its creator's core for several
// milliseconds, which is a tenth of a small fit. Elsewhere this does nothing.
#pragma once

#include <thread>
#include <vector>

namespace crosshatch {

class Placement {
 public:
  /// Notes the cores that the calling thread may use.
  Placement();

  /// Holds a thread to the next core but the caller's,
  void place(std::thread& thread);
  /// until that thread calls this.
  void set_free() const;

 private:
  std::vector<int> cores_;
  std::size_t last_ = 0;
};

}  // namespace crosshatch
