// Speed against the number of threads, from one to all the current ones.
#pragma once

#include "io/operations/observer.h"
#include "io/operations/option_list.h"
#include "io/report/throughput.h"

namespace crosshatch::io {

struct ThroughputRequest {
  std::string folder = "throughput";
  bool overwrite = false;
  std::uint32_t repeats = 5;
  double scale = 1;

  void declare(OptionList& list);
};

/// Also writes throughput.json and throughput.svg into the folder.
Throughput measure_throughput(const ThroughputRequest& request, Observer& observer);

}  // namespace crosshatch::io
