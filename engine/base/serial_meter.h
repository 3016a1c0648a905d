// Times the part of some work that more threads could not shorten. While a meter lives, the parallel patterns
// on its thread cut their work as for 64 threads, but run the items in turn, and each is timed.
#pragma once

#include <cstddef>
#include <functional>

namespace crosshatch {

class SerialMeter {
 public:
  static constexpr std::size_t kThreads = 64;

  SerialMeter();
  SerialMeter(const SerialMeter&) = delete;
  SerialMeter& operator=(const SerialMeter&) = delete;
  ~SerialMeter();
  /// The calling thread's, if it has one.
  static SerialMeter* active();

  /// Items that could run at the same time.
  class Loop {
   public:
    /// Long tasks, such as chains, are too few to share a machine. Only the loops within them count as
    /// shared.
    Loop(SerialMeter& meter, bool is_shared) : meter_(meter), is_shared_(is_shared) {}
    void run(const std::function<void(std::size_t)>& body, std::size_t item);

   private:
    SerialMeter& meter_;
    bool is_shared_;
    double longest_ = 0;
  };

  /// The time within shared loops. All other time is in serial sections.
  [[nodiscard]] double shared_seconds() const { return shared_; }
  /// The time of all but the longest item of each loop. All other time is on the critical path.
  [[nodiscard]] double overlapped_seconds() const { return overlapped_; }

 private:
  double shared_ = 0;
  double overlapped_ = 0;
};

}  // namespace crosshatch
