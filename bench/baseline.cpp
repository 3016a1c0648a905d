// Plain scalar psgld and sgld steps with <random>, as one would first write them from the formulas, with
// sorted adjacency lists and O(rc) gradients. They are compiled with the same options as the engine, and are
// the yardstick for its steps. θ is held near the posterior by tiny steps, since only the time matters.
#include <algorithm>
#include <bit>
#include <cmath>
#include <numeric>
#include <random>

#include "bench/fixtures.h"
#include "engine/methods/subset/langevin.h"

namespace crosshatch::bench {
namespace {

class PlainSampler {
 public:
  PlainSampler(const Dataset& data, std::size_t batch)
      : p_(data.store.coefficients),
        batch_(batch),
        total_(data.store.observations()),
        theta_(moment_point(data.store)) {
    const CellIndex& cells = cells_of(data);
    by_row_.resize(data.store.factors[0].levels());
    std::size_t position = 0;
    for (std::size_t row = 0; row < by_row_.size(); ++row) {
      for (const kernels::CellWord& word : cells.sides[0].words(row)) {
        for (std::uint32_t bits = word.bits; bits != 0; bits &= bits - 1, ++position) {
          by_row_[row].push_back(
              {std::size_t{kernels::kWordCells} * word.index + std::countr_zero(bits), position});
          values_.insert(values_.end(), &cells.values[position * cells.stride],
                         &cells.values[position * cells.stride + p_] + 1);
        }
      }
    }
    for (std::size_t k = 0; k < 2; ++k) {
      order_[k].resize(data.store.factors[k].levels());
      std::iota(order_[k].begin(), order_[k].end(), 0);
    }
  }

  void psgld_step() {
    constexpr int kDiscarded = 10;
    constexpr int kAveraged = 50;
    const std::vector<Cell> cells = pigeonhole_subset();
    const std::array variances{std::exp(theta_[p_]), std::exp(theta_[p_ + 1]), std::exp(theta_[p_ + 2])};
    std::array effects{Vector(batch_), Vector(batch_)};
    std::array counts = effects;
    for (const Cell& cell : cells) {
      for (std::size_t k = 0; k < 2; ++k) ++counts[k][cell.level[k]];
    }
    Vector gradient(theta_.size());
    Vector mean_errors(cells.size());
    for (int scan = 0; scan < kDiscarded + kAveraged; ++scan) {
      for (std::size_t k = 0; k < 2; ++k) {
        Vector sums(batch_);
        for (const Cell& cell : cells)
          sums[cell.level[k]] += cell.residual - effects[1 - k][cell.level[1 - k]];
        for (std::size_t i = 0; i < batch_; ++i) {
          const double weight = variances[k] / (counts[k][i] * variances[k] + variances[2]);
          effects[k][i] = weight * sums[i] + std::sqrt(weight * variances[2]) * normal_(engine_);
        }
      }
      if (scan < kDiscarded) continue;
      double squares = 0;
      for (std::size_t i = 0; i < cells.size(); ++i) {
        const double error =
            cells[i].residual - effects[0][cells[i].level[0]] - effects[1][cells[i].level[1]];
        mean_errors[i] += error / kAveraged;
        squares += error * error;
      }
      gradient[p_ + 2] += (squares / variances[2] - static_cast<double>(cells.size())) / (2 * kAveraged);
      for (std::size_t k = 0; k < 2; ++k) {
        squares = std::inner_product(effects[k].begin(), effects[k].end(), effects[k].begin(), 0.0);
        gradient[p_ + k] += (squares / variances[k] - static_cast<double>(batch_)) / (2 * kAveraged);
      }
    }
    for (std::size_t i = 0; i < cells.size(); ++i)
      add_covariates(cells[i], mean_errors[i] / variances[2], gradient);
    move(gradient, cells.size());
  }

  void sgld_step() {
    draw_levels();
    const auto n = static_cast<double>(batch_);
    std::vector<Cell> cells;
    cells.reserve(batch_ * batch_);
    std::array means{Vector(batch_), Vector(batch_)};
    for (std::size_t i = 0; i < batch_; ++i) {
      for (std::size_t j = 0; j < batch_; ++j) {
        cells.push_back(cell_at(i, j, order_[0][i] * order_[1].size() + order_[1][j]));
        means[0][i] += cells.back().residual / n;
        means[1][j] += cells.back().residual / n;
      }
    }
    const double grand = std::accumulate(means[0].begin(), means[0].end(), 0.0) / n;
    const std::array parts{n * std::exp(theta_[p_]), n * std::exp(theta_[p_ + 1]), std::exp(theta_[p_ + 2])};
    const std::array lambda{parts[0] + parts[1] + parts[2], parts[0] + parts[2], parts[1] + parts[2],
                            parts[2]};
    std::array<double, 4> squares{};
    Vector gradient(theta_.size());
    for (const Cell& cell : cells) {
      const double a = means[0][cell.level[0]] - grand;
      const double b = means[1][cell.level[1]] - grand;
      const std::array pieces{grand, a, b, cell.residual - grand - a - b};
      double weight = 0;
      for (std::size_t k = 0; k < 4; ++k) {
        squares[k] += pieces[k] * pieces[k];
        weight += pieces[k] / lambda[k];
      }
      add_covariates(cell, weight, gradient);
    }
    const std::array dimension{1.0, n - 1, n - 1, (n - 1) * (n - 1)};
    for (std::size_t k = 0; k < 4; ++k) {
      const double h = (squares[k] / lambda[k] - dimension[k]) / (2 * lambda[k]);
      for (std::size_t v = 0; v < 3; ++v)
        gradient[p_ + v] += k == 0 || k == v + 1 || v == 2 ? parts[v] * h : 0;
    }
    move(gradient, cells.size());
  }

 private:
  struct Entry {
    std::size_t column;
    std::size_t position;
  };
  struct Cell {
    std::array<std::size_t, 2> level;
    const double* values;
    double residual;
  };

  /// Swaps the level at `place` with a random one from `first` on.
  void redraw(std::size_t k, std::size_t place, std::size_t first) {
    std::swap(order_[k][place],
              order_[k][std::uniform_int_distribution(first, order_[k].size() - 1)(engine_)]);
  }
  void draw_levels() {
    for (std::size_t k = 0; k < 2; ++k) {
      for (std::size_t place = 0; place < batch_; ++place) redraw(k, place, place);
    }
  }
  [[nodiscard]] Cell cell_at(std::size_t i, std::size_t j, std::size_t position) const {
    const double* values = &values_[position * (p_ + 1)];
    return {{i, j}, values, values[p_] - std::inner_product(values, values + p_, theta_.begin(), 0.0)};
  }

  std::vector<Cell> pigeonhole_subset() {
    draw_levels();
    std::vector<std::array<std::size_t, 3>> found;
    for (bool any_empty = true; any_empty;) {
      found.clear();
      std::vector<int> places(order_[1].size(), -1);
      for (std::size_t j = 0; j < batch_; ++j) places[order_[1][j]] = static_cast<int>(j);
      std::array seen{std::vector<char>(batch_), std::vector<char>(batch_)};
      for (std::size_t i = 0; i < batch_; ++i) {
        for (const Entry& entry : by_row_[order_[0][i]]) {
          if (places[entry.column] < 0) continue;
          found.push_back({i, static_cast<std::size_t>(places[entry.column]), entry.position});
          seen[0][i] = seen[1][places[entry.column]] = 1;
        }
      }
      any_empty = false;
      for (std::size_t place = 0; place < 2 * batch_; ++place) {
        if (seen[place / batch_][place % batch_] != 0) continue;
        redraw(place / batch_, place % batch_, batch_);
        any_empty = true;
      }
    }
    std::vector<Cell> cells;
    for (const auto& [i, j, position] : found) cells.push_back(cell_at(i, j, position));
    return cells;
  }

  void add_covariates(const Cell& cell, double weight, Vector& gradient) const {
    for (std::size_t j = 0; j < p_; ++j) gradient[j] += weight * cell.values[j];
  }
  void move(const Vector& gradient, std::size_t observations) {
    constexpr double kStep = 1e-12;
    for (std::size_t j = 0; j < theta_.size(); ++j) {
      const bool by_level = j == p_ || j == p_ + 1;
      const double scale = by_level ? static_cast<double>(order_[j - p_].size()) / static_cast<double>(batch_)
                                    : total_ / static_cast<double>(observations);
      theta_[j] += kStep / 2 * scale * gradient[j] + std::sqrt(kStep) * normal_(engine_);
    }
    benchmark::DoNotOptimize(theta_.data());
  }

  std::size_t p_;
  std::size_t batch_;
  double total_;
  Vector theta_;
  Vector values_;
  std::vector<std::vector<Entry>> by_row_;
  std::array<std::vector<std::size_t>, 2> order_;  // the subset is the first `batch_` of each
  std::mt19937_64 engine_;
  std::normal_distribution<double> normal_;
};

void baseline(benchmark::State& state, void (PlainSampler::*step)(), const std::string& data,
              std::size_t batch) {
  const Fit* fit = data_named(data, state);
  if (fit == nullptr) return;
  PlainSampler sampler(*fit->data(), batch);
  while (state.KeepRunning()) (sampler.*step)();
  report_rate(state, "draws", 1);
}
BENCHMARK_CAPTURE(baseline, psgld_insteval, &PlainSampler::psgld_step, "insteval", 200);
BENCHMARK_CAPTURE(baseline, psgld_movielens_like, &PlainSampler::psgld_step, "movielens-like", 200);
BENCHMARK_CAPTURE(baseline, sgld_balanced_20, &PlainSampler::sgld_step, "balanced", 20);
BENCHMARK_CAPTURE(baseline, sgld_balanced_200, &PlainSampler::sgld_step, "balanced", 200);

}  // namespace
}  // namespace crosshatch::bench
