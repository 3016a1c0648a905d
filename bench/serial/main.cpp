// Fits a table as `crosshatch fit` does, under a SerialMeter, and prints what that found as JSON.
//
// Usage: crosshatch_serial_share TABLE FORMULA FOLDER
#include <fmt/format.h>

#include "engine/base/parallel.h"
#include "engine/base/serial_meter.h"
#include "io/operations/fit.h"
#include "io/operations/results.h"

int main(int argc, char** argv) try {
  using namespace crosshatch;
  if (argc != 4) throw std::invalid_argument("give a table, a formula and a folder");
  use_huge_pages_for_heap();
  const io::FitRequest request{.model = {.formula = argv[2]},
                               .destination = {.folder = argv[3], .overwrite = true}};
  with_threads(1, [&] {
    const SerialMeter meter;
    io::Observer unwatched;
    io::conclude(io::fit({.path = argv[1]}, request, unwatched));
    fmt::print("{{\"shared_seconds\": {}, \"overlapped_seconds\": {}}}\n", meter.shared_seconds(),
               meter.overlapped_seconds());
  });
} catch (const std::exception& error) {
  std::fputs(error.what(), stderr);
  return 1;
}
