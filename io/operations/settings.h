// The settings that several operations share.
#pragma once

#include "io/operations/observer.h"
#include "io/operations/option_list.h"
#include "io/run/manifest.h"

namespace crosshatch::io {

/// The formula, the family and what goes with them.
void declare_model(OptionList& list, ModelOptions& model);
void declare_seed(OptionList& list, std::uint64_t& seed);
void declare_threads(OptionList& list, std::size_t& threads);

/// Runs `work` on that many threads; 0 means all that the process may use.
void on_threads(std::size_t threads, const std::function<void()>& work,
                const std::function<bool()>& abandoned = {});

struct Sampling {
  Names methods;
  MethodOptions settings;
  std::uint64_t seed = 1;
  PriorOptions prior{.name = ""};  // with no name, the plan keeps its own

  /// All but `methods`, whose choices depend on the operation.
  void declare(OptionList& list);
  /// The plan with the chosen methods, and with these settings in place of any that it had for them.
  [[nodiscard]] Plan applied_to(Plan plan, Observer& observer) const;
};

struct ScenarioChoice {
  std::string name;  // built in, or a file
  std::string family;
  std::string link;
  double scale = 1;

  void declare(OptionList& list);
  [[nodiscard]] std::pair<ScenarioInput, Scenario> load() const;
};

/// Where a run goes.
struct Destination {
  std::optional<std::string> folder;  // with none it stays in memory; an empty one is run-1, run-2, …
  bool overwrite = false;

  void declare(OptionList& list);
};

}  // namespace crosshatch::io
