// One iteration of the collapsed sampler, of the kind that the design needs.
//
// The plain kind updates one factor at a time. Where few rows tie a part of the design to the rest, it creeps
// along "raise this part's users, lower its items". The other two kinds first redraw all effects together.
//
// Where two factors' levels are well informed, each draw of one factor's effects makes nearly all parameters
// new. A plain step then updates only one, in turn, and moves the coefficients along the other's level means.
#pragma once

#include "engine/linear/factored_system.h"
#include "engine/methods/exact/scan.h"

namespace crosshatch {

struct StepKind {
  std::shared_ptr<const ReducedSystem> direct;             // a joint draw through its Cholesky factor,
  std::uint32_t accelerated_scans = 0;                     // or by this many scans, or neither
  bool forgets_quickly = false;                            // a few plain scans leave nothing of the start
  std::shared_ptr<const std::array<LevelMeans, 2>> means;  // if it takes one factor in each step

  [[nodiscard]] bool is_plain() const { return !direct && accelerated_scans == 0; }
  [[nodiscard]] std::uint32_t steps_in_scan() const { return means ? 2 : 1; }
  [[nodiscard]] std::string name() const {
    return direct ? "direct" : (is_plain() ? "plain" : "accelerated");
  }
  [[nodiscard]] double nanoseconds(const Store& store) const;
  [[nodiscard]] double bytes(const Store& store) const;
};

class CollapsedStep {
 public:
  explicit CollapsedStep(StepKind kind) : kind_(std::move(kind)) {}

  void operator()(Scan& scan, const Stream& stream, LaneRandom& random, Team& team);

 private:
  void draw_jointly(Scan& scan, const Stream& stream, LaneRandom& random, Team& team);

  StepKind kind_;
  std::optional<FactoredSystem> factored_;
};

}  // namespace crosshatch
