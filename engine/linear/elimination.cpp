#include "engine/linear/elimination.h"

#include <Eigen/OrderingMethods>
#include <Eigen/SparseCore>

#include <algorithm>
#include <numeric>
#include <utility>

namespace crosshatch {
namespace {

/// The unknowns, first to last.
std::vector<std::uint32_t> minimum_degree_order(const Graph& graph) {
  if (graph.empty()) return {};
  std::vector<Eigen::Triplet<float>> entries;
  for (std::uint32_t j = 0; j < graph.size(); ++j) {
    entries.emplace_back(j, j, 1);
    for (const std::uint32_t i : graph[j]) entries.emplace_back(i, j, 1);
  }
  Eigen::SparseMatrix<float> matrix(std::ssize(graph), std::ssize(graph));
  matrix.setFromTriplets(entries.begin(), entries.end());
  Eigen::PermutationMatrix<Eigen::Dynamic, Eigen::Dynamic, int> order;
  Eigen::AMDOrdering<int>()(matrix, order);
  return {order.indices().begin(), order.indices().end()};
}

void index_rows(Elimination& plan) {
  plan.row_starts.assign(plan.size() + 1, 0);
  for (const std::uint32_t row : plan.rows) ++plan.row_starts[row + 1];
  for (std::size_t j = 1; j <= plan.size(); ++j)
    plan.row_starts[j] += plan.row_starts[j - 1] - 1;  // less the diagonal
  plan.row_entries.resize(plan.row_starts.back());
  std::vector<std::uint32_t> next = plan.row_starts;
  for (std::size_t j = 0; j < plan.size(); ++j) {
    const std::uint32_t end = plan.column_starts[j + 1];
    for (std::uint32_t entry = plan.column_starts[j] + 1; entry < end; ++entry)
      plan.row_entries[next[plan.rows[entry]]++] = {entry, end};
  }
}

}  // namespace

// A column has the matrix's own entries, and those of each earlier column whose first entry below the
// diagonal is in its row.
std::optional<Elimination> plan_elimination(const Graph& graph, std::size_t dense, double most_operations) {
  constexpr std::size_t kMostEntries = 1U << 22U;  // 256 MB for each bundle of chains
  const std::vector<std::uint32_t> order = minimum_degree_order(graph);
  const auto size = static_cast<std::uint32_t>(graph.size() + dense);
  Elimination plan{.places = std::vector<std::uint32_t>(size), .column_starts = {0}};
  std::iota(plan.places.begin(), plan.places.end(), 0);
  for (std::uint32_t place = 0; place < order.size(); ++place) plan.places[order[place]] = place;

  Graph children(size);
  std::vector<std::uint32_t> seen_in(size, UINT32_MAX);
  for (std::uint32_t j = 0; j < size; ++j) {
    const auto add = [&](std::uint32_t row) {
      if (row >= j && std::exchange(seen_in[row], j) != j) plan.rows.push_back(row);
    };
    add(j);
    for (std::size_t k = 0; j < order.size() && k < graph[order[j]].size(); ++k)
      add(plan.places[graph[order[j]][k]]);
    for (std::uint32_t row = graph.size(); row < size; ++row) add(row);
    for (const std::uint32_t child : children[j]) {
      for (std::uint32_t entry = plan.column_starts[child]; entry < plan.column_starts[child + 1]; ++entry)
        add(plan.rows[entry]);
    }
    std::sort(plan.rows.begin() + plan.column_starts[j], plan.rows.end());
    const std::size_t length = plan.rows.size() - plan.column_starts[j];
    if (length > 1) children[plan.rows[plan.column_starts[j] + 1]].push_back(j);
    plan.column_starts.push_back(plan.rows.size());
    plan.operations += static_cast<double>(length) * static_cast<double>(length + 3) / 2;
    if (plan.operations > most_operations || plan.rows.size() > kMostEntries) return std::nullopt;
  }
  index_rows(plan);
  return plan;
}

}  // namespace crosshatch
