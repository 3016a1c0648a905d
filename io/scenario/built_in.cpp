// The scenarios of Zhang and Li's study, and our own for benchmarks and for the other families.
#include <filesystem>

#include "engine/base/errors.h"
#include "io/scenario/scenario_file.h"
#include "io/table/byte_source.h"

namespace crosshatch::io {
namespace {

constexpr std::string_view kRatingCovariates = R"(intercept = true
covariates = [
  { kind = "binary", probability = 0.5 },
  { kind = "shares", count = 3 },
  { kind = "normal", variance = 0.25 },
]
)";

constexpr std::string_view kLongTail = R"(rows = 6040
columns = 3043
long_tail = { ratings = 1_000_000, least = 20 }
)";

constexpr std::string_view kReference = R"([methods.collapsed]
draws = 200  # at least: more than the target needs, because the others are measured against these
target_ess = 1000

)";

std::string subset_method(std::string_view name, int size, std::string_view length = "") {
  return fmt::format("\n[methods.{}]\nbatch_rows = {}\nbatch_cols = {}\n{}", name, size, size, length);
}

std::string square(std::string_view title, double observed, const std::string& methods) {
  return fmt::format(R"(# {}
rows = 1000
columns = 1000
observed = {:.1f}
covariates = [{{ kind = "normal", count = 5, variance = 0.5 }}]
b = [3, 2, 4, 6, 5]
variances = {{ row = 9, col = 4, residual = 1 }}
prior = "paper"
replications = 100

{}[methods.gibbs]
[methods.mom]
{})",
                     title, observed, kReference, methods);
}

std::string ratings(std::string_view title, std::string_view sizes, std::string_view values) {
  return fmt::format(
      "# {}\n{}\nobserved = 0.01\n{}{}\nprior = \"paper\"\nreplications = "
      "10\n\n{}[methods.mom]\n{}",
      title, sizes, kRatingCovariates, values, kReference,
      subset_method("psgld", 200, "chains = 10\nwarmup = 3000\ndraws = 200\nthin = 50\n"));
}

std::vector<std::pair<std::string, std::string>> all_scenarios() {
  const std::string length = "chains = 2\nwarmup = 10_000\ndraws = 500\nthin = 200\n";
  const std::string psgld = subset_method("psgld", 20, length);
  return {
      {"balanced", square("A full matrix.", 1, psgld + subset_method("sgld", 20, length))},
      {"missing-50", square("Half of the cells are missing.", 0.5, psgld)},
      {"missing-90", square("Nine cells in ten are missing.", 0.1, psgld)},
      {"uneven", R"(# Three bands of rows, observed at different rates.
rows = 1000
columns = 1000
bands = [
  { rows = 300, observed = 0.01 },
  { rows = 300, observed = 0.05 },
  { rows = 400, observed = 0.10 },
]
covariates = [{ kind = "normal", count = 5, variance = 1 }]
b = [0.5, 3, -2, 1.5, -1]
variances = { row = 1, col = 2, residual = 0.5 }
prior = "paper"
replications = 10

)" + std::string(kReference) +
                     "[methods.gibbs]\n[methods.mom]\n" + subset_method("psgld", 50)},
      {"ratings-1", ratings("Sparse ratings from 0 to 4, equally common.", "rows = 6000\ncolumns = 4000",
                            R"(b = [2, 0.8, 0.2, -0.5, 0.07, 0.35]
variances = { row = 0.08, col = 0.2, residual = 0.9 }
cuts = { quantiles = [0.2, 0.4, 0.6, 0.8], values = [0, 1, 2, 3, 4] })")},
      {"ratings-2",
       ratings("Sparse, skewed ratings.", "rows = 3000\ncolumns = 5000", R"(b = [1.5, 0.5, 1, -1.5, 0.1, -0.5]
variances = { row = 1.5, col = 2, residual = 1 }
cuts = { quantiles = [0.056, 0.163, 0.424, 0.773], values = [-2, 0, 2, 4, 6] })")},
      {"movielens-like", fmt::format(R"(# The size and the long-tailed counts of MovieLens-1M, for benchmarks.
{}{}b = [2, 0.8, 0.2, -0.5, 0.07, 0.35]
variances = {{ row = 0.08, col = 0.05, residual = 0.81 }}
replications = 10

[methods.collapsed]
)",
                                     kLongTail, kRatingCovariates)},
      {"slopes", R"(# An experiment in which 40 subjects and 30 items differ in the effect of a treatment.
rows = 40
columns = 30
intercept = true
covariates = [{ kind = "binary", probability = 0.5 }]
b = [2, 0.3]
variances = { row = 0.5, col = 0.3, residual = 1 }
slopes.row = { covariates = ["x1"], variances = [0.2], correlations = [0.4] }
slopes.col = { covariates = ["x1"], variances = [0.1], correlations = [-0.2] }
replications = 100

[methods.collapsed]
[methods.reml]
)"},
      {"small", R"(# 18,000 ratings, for a first try.
rows = 300
columns = 200
observed = 0.3
intercept = true
covariates = [{ kind = "normal", variance = 1 }, { kind = "binary", probability = 0.5 }]
b = [3, 0.5, -0.25]
variances = { row = 0.1, col = 0.2, residual = 1 }
replications = 20

[methods.collapsed]
[methods.mom]
[methods.reml]
)"}};
}

}  // namespace

Names built_in_scenarios() {
  Names names;
  for (const auto& [name, text] : all_scenarios()) names.push_back(name);
  return names;
}

std::string scenario_text(const std::string& name_or_path) {
  for (const auto& [name, text] : all_scenarios()) {
    if (name == name_or_path) return text;
  }
  if (name_or_path != "-" && !std::filesystem::exists(name_or_path)) {
    refuse("{} is neither a file nor a built-in scenario. {}", in_quotes(name_or_path),
           suggest(name_or_path, built_in_scenarios()));
  }
  return read_text(name_or_path);
}

}  // namespace crosshatch::io
