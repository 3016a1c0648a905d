#include "engine/base/serial_meter.h"

#include <algorithm>

#include "engine/base/clock.h"

namespace crosshatch {
namespace {

thread_local SerialMeter* active_meter = nullptr;

}  // namespace

SerialMeter::SerialMeter() { active_meter = this; }

SerialMeter::~SerialMeter() { active_meter = nullptr; }

SerialMeter* SerialMeter::active() { return active_meter; }

void SerialMeter::Loop::run(const std::function<void(std::size_t)>& body, std::size_t item) {
  const double shared = meter_.shared_;
  const double overlapped = meter_.overlapped_;
  const Stopwatch stopwatch;
  body(item);
  const double seconds = stopwatch.seconds();
  if (is_shared_) meter_.shared_ = shared + seconds;
  const double path = seconds - (meter_.overlapped_ - overlapped);
  meter_.overlapped_ += std::min(path, longest_);
  longest_ = std::max(path, longest_);
}

}  // namespace crosshatch
