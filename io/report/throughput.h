// Throughput against the number of threads, as a table, as JSON and as a plot.
#pragma once

#include "engine/base/matrix.h"
#include "engine/base/text.h"

namespace crosshatch::io {

struct Workload {
  std::string name;
  std::string description;
  double draws = 0;
  double effective_draws = 0;        // of the parameter that has fewest
  std::vector<std::size_t> threads;  // from 1 upwards
  Vector seconds;
};

struct Throughput {
  std::string processor;
  std::string instruction_set;
  std::size_t cores = 1;
  std::vector<Workload> workloads;
};

std::string throughput_text(const Throughput& result);
std::string throughput_json(const Throughput& result);
std::string throughput_svg(const Throughput& result);

}  // namespace crosshatch::io
