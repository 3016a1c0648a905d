// The user's settings for a method. Whatever is not set takes the method's own default.
#pragma once

#include <array>
#include <cstdint>
#include <optional>
#include <string>
#include <string_view>

#include "engine/base/matrix.h"
#include "engine/base/text.h"

namespace crosshatch {

using Count = std::optional<std::uint32_t>;

struct MethodOptions {
  Count chains, warmup, draws, thin;
  Count target_ess, max_draws, max_warmup;
  Count batch_rows, batch_cols, inner_sweeps, inner_warmup, step_change;
  std::string step_size, step_size_after, init;  // in the notation of `parameter_values`
  std::string scan;

  bool operator==(const MethodOptions&) const = default;
};

/// The command line, scenario files and the manifest all list the settings from these two tables.
struct CountOption {
  std::string_view key;
  Count MethodOptions::* member;
  std::uint32_t least;
  std::uint32_t most;
  bool subsets_only;
  std::string_view help;
};
inline constexpr std::uint32_t kMaxIterations = 4'000'000'000;
inline constexpr std::array kCountOptions{
    CountOption{"chains", &MethodOptions::chains, 1, 4096, false,
                "Chains (default 8 or 16; 4 for subset methods)"},
    CountOption{"warmup", &MethodOptions::warmup, 0, kMaxIterations, false,
                "Iterations before the first kept draw"},
    CountOption{"draws", &MethodOptions::draws, 1, kMaxIterations, false,
                "Draws kept for each chain. This fixes the length, unless there is a target too"},
    CountOption{"thin", &MethodOptions::thin, 1, kMaxIterations, false, "Iterations for each kept draw"},
    CountOption{
        "target_ess", &MethodOptions::target_ess, 1, kMaxIterations, false,
        "Sample until converged, with this bulk ESS (default 1,000 for collapsed, 400 for psgld and sgld)"},
    CountOption{"max_draws", &MethodOptions::max_draws, 1, kMaxIterations, false,
                "Draws for each chain at which that gives up"},
    CountOption{"max_warmup", &MethodOptions::max_warmup, 0, kMaxIterations, false,
                "How far warm-up may lengthen itself (default: not at all with ⟦warmup⟧)"},
    CountOption{"batch_rows", &MethodOptions::batch_rows, 2, INT32_MAX, true,
                "Rows in a subset (default 200)"},
    CountOption{"batch_cols", &MethodOptions::batch_cols, 2, INT32_MAX, true,
                "Columns in a subset (default 200)"},
    CountOption{"inner_sweeps", &MethodOptions::inner_sweeps, 1, 100'000, true,
                "Gibbs scans averaged in a gradient (default 50; 10 for psgld-cv)"},
    CountOption{"inner_warmup", &MethodOptions::inner_warmup, 0, 100'000, true,
                "Scans discarded before those (default 10)"},
    CountOption{"step_change", &MethodOptions::step_change, 1, kMaxIterations, true,
                "The iteration from which ⟦step_size_after⟧ applies"}};

struct TextOption {
  std::string_view key;
  std::string MethodOptions::* member;
  std::string_view help;
  bool subsets_only = true;
};
inline constexpr std::array kTextOptions{
    TextOption{
        "step_size", &MethodOptions::step_size,
        "Own step sizes: 1e-6, a list, 'b=1e-8,sigma2=1e-5', or a file from tune (default: automatic)"},
    TextOption{"step_size_after", &MethodOptions::step_size_after,
               "Step sizes from iteration ⟦step_change⟧ on"},
    TextOption{"init", &MethodOptions::init,
               "Starting values, written as for ⟦step_size⟧ (default: moments)"},
    TextOption{"scan", &MethodOptions::scan,
               "How collapsed draws the effects: auto (default), plain, direct or accelerated", false}};

/// `base`, with every setting that `overrides` has.
MethodOptions overridden(MethodOptions base, const MethodOptions& overrides);

/// Throws InputError for a setting that is out of range.
void validate(const MethodOptions& options);

/// One value for each of `names`, from a single number, a list in order, or `name=value` pairs in which `b`
/// and `sigma2` stand for all of their kind. Parameters that the pairs leave out are NaN.
Vector parameter_values(std::string_view text, const Names& names, std::string_view option);

}  // namespace crosshatch
