// One simulated data set, made in independent chunks so that it can be written without being held.
// Values are rounded to six or seven digits, so a written table reads back as exactly the same numbers.
#pragma once

#include "engine/study/cell_pattern.h"

namespace crosshatch {

struct SimulatedChunk {
  std::vector<std::uint32_t> rows;  // counted from 0; their labels count from 1
  std::vector<std::uint32_t> columns;
  std::vector<Vector> values;  // y, then each covariate
  std::vector<bool> taken;     // scratch
};

class Simulation {
 public:
  /// The scenario must outlive the simulation.
  Simulation(const Scenario& scenario, std::uint64_t seed, std::uint32_t replication);

  [[nodiscard]] std::size_t chunks() const { return (scenario_.rows + rows_in_chunk_ - 1) / rows_in_chunk_; }
  void fill(std::size_t index, SimulatedChunk& chunk) const;
  /// With the columns row, col, y, x1, ….
  [[nodiscard]] Table table() const;
  /// The true effects of the rows (0) or the columns (1).
  [[nodiscard]] const Vector& effects(std::size_t factor) const { return effects_[factor]; }

 private:
  void draw_slopes(std::uint32_t factor);
  void find_cuts();

  const Scenario& scenario_;
  Stream stream_;
  CellPattern pattern_;
  std::size_t rows_in_chunk_;
  std::array<Vector, 2> effects_;
  struct Slope {
    std::size_t factor;
    std::size_t covariate;
    Vector effects;
  };
  std::vector<Slope> slopes_;
  ResponseCuts cuts_;
};

}  // namespace crosshatch
