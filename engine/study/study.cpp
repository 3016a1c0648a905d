#include "engine/study/study.h"

#include <algorithm>

#include "engine/base/errors.h"
#include "engine/study/simulation.h"
#include "kernels/instruction_set.h"

namespace crosshatch {

Fit Study::set_up(const Plan& plan, std::uint32_t replication) const {
  return {Simulation(scenario_, plan.seed, replication).table(), plan, replication};
}

// One data set may fail by chance, so it takes a few failures to refuse.
Study Study::rehearsed(Scenario scenario, Plan plan, std::uint32_t replications) {
  constexpr std::uint32_t kAttempts = 5;
  require_memory(replication_bytes(scenario, plan), plan.memory_limit, "one replication",
                 "Use a smaller scenario or ⟦scale⟧.");
  Study study(std::move(scenario), std::move(plan));
  study.instruction_set_ = kernels::active_instruction_set();
  for (std::uint32_t replication = 1;; ++replication) {
    try {
      Fit fit = study.set_up(study.plan_, replication);
      fit.check();
      fit.pin_settings(study.plan_);
      study.rehearsal_.emplace(std::move(fit));
      return study;
    } catch (const MethodError&) {
      return study;  // the sweep will record it
    } catch (const InputError&) {
      if (replication == std::min(kAttempts, replications)) throw;
    }
  }
}

std::size_t Study::run(const std::vector<std::uint32_t>& replications, Output& output, Monitor& monitor) && {
  std::uint32_t rehearsed = rehearsal_ ? rehearsal_->replication() : 0;
  if (!std::ranges::binary_search(replications, rehearsed) ||
      instruction_set_ != kernels::active_instruction_set()) {
    rehearsed = 0;
    rehearsal_.reset();
  }
  const auto make_fit = [&](const Plan& plan, std::uint32_t replication) {
    std::optional<Fit> ready =
        replication == rehearsed ? std::exchange(rehearsal_, std::nullopt) : std::nullopt;
    return ready && plan.methods.size() == plan_.methods.size() ? std::move(*ready)
                                                                : set_up(plan, replication);
  };
  const double affordable = std::clamp(plan_.memory_limit / replication_bytes(scenario_, plan_), 1.0,
                                       static_cast<double>(current_threads()));
  return Scheduler(output, monitor)
      .sweep(plan_, replications, make_fit, static_cast<std::size_t>(affordable));
}

}  // namespace crosshatch
