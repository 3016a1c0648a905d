#include "engine/linear/reduced_system.h"

#include <algorithm>
#include <cmath>
#include <utility>

namespace crosshatch {
namespace {

constexpr double kNanosecondsPerOperation = 1;
constexpr double kMostTerms = 3e7;  // half a gigabyte

using Cell = Pattern::Cell;
using SparseRows = std::vector<std::vector<Cell>>;

class Builder {
 public:
  Builder(const Store& store, ReducedSystem& system)
      : store_(store), system_(system), largest_(store.factors[system.eliminated]) {}

  bool build(double most_operations) {
    // Finding the terms is work of this order, and is done once, where a factorisation is done hundreds of
    // times.
    constexpr double kSetUpAllowance = 30;
    const std::size_t dense = store_.coefficients + 1;
    sums_ = cells_of(system_.eliminated);
    double pairs = 0;
    for (const std::vector<Cell>& cells : sums_)
      pairs += std::pow(static_cast<double>(cells.size() + dense), 2) / 2;
    if (pairs > kSetUpAllowance * most_operations) return false;
    for (std::size_t k = 0; k < store_.factors.size(); ++k) {
      if (k == system_.eliminated) continue;
      for (std::vector<Cell>& cells : cells_of(k)) products_.push_back(std::move(cells));
    }
    const std::optional<Graph> graph = find_graph(most_operations);
    std::optional<Elimination> elimination =
        graph ? plan_elimination(*graph, dense, most_operations) : std::nullopt;
    if (!elimination) return false;
    system_.elimination = std::move(*elimination);
    add_dense_columns();
    return find_entries(std::min(kMostTerms, most_operations - system_.elimination.operations));
  }

 private:
  /// For each level of a factor, its counts with the unknowns that are levels of other factors.
  [[nodiscard]] SparseRows cells_of(std::size_t factor) const {
    SparseRows rows(store_.factors[factor].levels());
    for (std::size_t k = 0; k < store_.factors.size(); ++k) {
      if (k == factor || k == system_.eliminated) continue;
      const SparseRows cells = store_.factors[factor].patterns[k].cells();
      for (std::size_t i = 0; i < rows.size(); ++i) {
        for (const Cell& cell : cells[i])
          rows[i].push_back({static_cast<std::uint32_t>(system_.offsets[k] + cell.source), cell.count});
      }
    }
    return rows;
  }

  [[nodiscard]] SparseRows sums_by_unknown(std::size_t unknowns) const {
    SparseRows columns(unknowns);
    for (std::uint32_t i = 0; i < sums_.size(); ++i) {
      for (const Cell& cell : sums_[i]) columns[cell.source].push_back({i, cell.count});
    }
    return columns;
  }

  [[nodiscard]] std::optional<Graph> find_graph(double most_operations) const {
    const std::size_t size = system_.first_coefficient;
    const SparseRows columns = sums_by_unknown(size);
    Graph graph(size);
    std::vector<std::uint32_t> seen_in(size, UINT32_MAX);
    double entries = 0;
    for (std::uint32_t j = 0; j < size; ++j) {
      seen_in[j] = j;
      const auto tie = [&](const std::vector<Cell>& cells) {
        for (const Cell& cell : cells) {
          if (std::exchange(seen_in[cell.source], j) != j) graph[j].push_back(cell.source);
        }
      };
      tie(products_[j]);
      for (const Cell& level : columns[j]) tie(sums_[level.source]);
      // No order does better than one that spreads these entries evenly over the columns and fills in none.
      entries += static_cast<double>(graph[j].size()) / 2;
      if (entries * entries / (2 * static_cast<double>(size)) > most_operations) return std::nullopt;
    }
    return graph;
  }

  /// Completes c_i and U'U with the covariates and the response.
  void add_dense_columns() {
    const std::size_t p = store_.coefficients;
    const auto append = [&](std::span<const double> covariates, double response, std::vector<Cell>& cells) {
      for (std::size_t j = 0; j <= p; ++j)
        cells.push_back(
            {static_cast<std::uint32_t>(system_.first_coefficient + j), j < p ? covariates[j] : response});
    };
    for (std::size_t k = 0; k < store_.factors.size(); ++k) {
      const Factor& factor = store_.factors[k];
      for (std::size_t i = 0; i < factor.levels(); ++i) {
        const auto unknown = static_cast<std::uint32_t>(system_.offsets[k] + i);
        std::vector<Cell>& cells = k == system_.eliminated ? sums_[i] : products_[unknown];
        if (k != system_.eliminated) cells.push_back({unknown, static_cast<double>(factor.counts[i])});
        append(store_.covariate_sum(k, i), factor.response_sums[i], cells);
      }
    }
    for (std::size_t j = 0; j < p; ++j)
      append(store_.gram.row(j), store_.response_products[j], products_.emplace_back());
    append(store_.response_products, store_.response_squares, products_.emplace_back());
  }

  bool find_entries(double most_terms) {
    const Elimination& plan = system_.elimination;
    const SparseRows columns = sums_by_unknown(plan.size());
    std::vector<std::uint32_t> tier_of;
    for (std::uint32_t t = 0; t < largest_.tiers.size(); ++t)
      tier_of.resize(tier_of.size() + largest_.tiers[t].size, t);
    std::vector<std::uint32_t> entry_in_row(plan.size());
    std::vector<std::size_t> last_term(plan.rows.size(), SIZE_MAX);
    std::vector<kernels::WeightedTerm>& terms = system_.terms;
    system_.base.resize(plan.rows.size());
    for (std::size_t unknown = 0; unknown < plan.size(); ++unknown) {
      const std::uint32_t column = plan.places[unknown];
      for (std::uint32_t e = plan.column_starts[column]; e < plan.column_starts[column + 1]; ++e)
        entry_in_row[plan.rows[e]] = e;
      for (const Cell& cell : products_[unknown]) {
        if (plan.places[cell.source] >= column)
          system_.base[entry_in_row[plan.places[cell.source]]] = cell.count;
      }
      // The levels come tier after tier, so an entry's latest term is the only one that can be for this tier.
      for (const Cell& level : columns[unknown]) {
        for (const Cell& cell : sums_[level.source]) {
          if (plan.places[cell.source] < column) continue;
          const std::uint32_t entry = entry_in_row[plan.places[cell.source]];
          if (last_term[entry] == SIZE_MAX || terms[last_term[entry]].tier != tier_of[level.source]) {
            last_term[entry] = terms.size();
            terms.push_back({entry, tier_of[level.source], 0});
          }
          terms[last_term[entry]].value += level.count * cell.count;
        }
      }
      if (static_cast<double>(terms.size()) > most_terms) return false;
    }
    return true;
  }

  const Store& store_;
  ReducedSystem& system_;
  const Factor& largest_;
  SparseRows sums_;      // c_i
  SparseRows products_;  // U'U
};

}  // namespace

double ReducedSystem::nanoseconds() const {
  return kNanosecondsPerOperation * (elimination.operations + static_cast<double>(terms.size()));
}

std::shared_ptr<const ReducedSystem> reduce_system(const Store& store, double most_nanoseconds) {
  auto system = std::make_shared<ReducedSystem>();
  system->eliminated = store.largest_factor();
  for (std::size_t k = 0; k < store.factors.size(); ++k) {
    system->offsets.push_back(system->first_coefficient);
    system->first_coefficient += k == system->eliminated ? 0 : store.factors[k].levels();
  }
  return Builder(store, *system).build(most_nanoseconds / kNanosecondsPerOperation) ? system : nullptr;
}

}  // namespace crosshatch
