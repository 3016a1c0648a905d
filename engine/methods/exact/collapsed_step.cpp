#include "engine/methods/exact/collapsed_step.h"

#include "engine/methods/exact/acceleration.h"
#include "engine/methods/exact/balance.h"
#include "engine/methods/exact/recentre.h"
#include "engine/methods/exact/rescale.h"

namespace crosshatch {

double StepKind::nanoseconds(const Store& store) const {
  const double reversible =
      2 - 2 / static_cast<double>(store.factors.size());  // scans in one that goes there and back
  return Scan::nanoseconds(store) / steps_in_scan() *
             (is_plain() ? 1 : 1.5 + reversible * accelerated_scans) +
         (direct ? direct->nanoseconds() : 0);
}

double StepKind::bytes(const Store& store) const {
  return Scan::bytes(store) * (is_plain() ? 1 : 2) +
         (direct ? sizeof(Lanes) * static_cast<double>(direct->base.size()) : 0);
}

void CollapsedStep::draw_jointly(Scan& scan, const Stream& stream, LaneRandom& random, Team& team) {
  const std::size_t largest = scan.store().largest_factor();
  ScanState& state = scan.state();
  if (kind_.direct) {
    LaneVector ratios;
    for (const Lanes& variance : state.variances) ratios.push_back(variance / state.residual_variance);
    if (factored_) {
      factored_->refactorise(ratios);
    } else {
      factored_.emplace(scan.store(), *kind_.direct, ratios);
    }
    factored_->draw(state.residual_variance, stream, state.coefficients, state.effects);
  } else {
    accelerated_draw(scan, kind_.accelerated_scans, stream, random, team);
    scan.draw_block(largest, stream, random, team);
  }
  rescale_factors(scan, random, team);
  scan.restart_without(largest, team);
}

void CollapsedStep::operator()(Scan& scan, const Stream& stream, LaneRandom& random, Team& team) {
  const Store& store = scan.store();
  if (!kind_.is_plain()) draw_jointly(scan, stream.with_stage(kStagesInScan), random, team);
  const std::size_t first = kind_.is_plain() ? 0 : store.largest_factor();
  if (kind_.means) {
    const std::size_t held = stream.iteration % 2;
    scan.draw_collapsed(1 - held, stream, random, team);
    scan.draw_along_means(held, (*kind_.means)[held], random, team);
  } else {
    for (std::size_t k = 0; k < store.factors.size(); ++k)
      scan.draw_collapsed((first + k) % store.factors.size(), stream, random, team);
  }
  for (const Nesting& nesting : store.nestings) recentre(nesting, scan, random);
  balance_factors(scan, random);
  scan.draw_variances(random);
}

}  // namespace crosshatch
