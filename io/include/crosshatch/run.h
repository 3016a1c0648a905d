// All of Crosshatch as a library: fits and sweeps, their summaries, effects and predictions, and runs on
// disk.
#pragma once

#include <filesystem>
#include <functional>
#include <initializer_list>
#include <memory>
#include <optional>
#include <type_traits>

#include "crosshatch/cancelled.h"
#include "crosshatch/columns.h"
#include "crosshatch/draw_array.h"
#include "crosshatch/frame.h"

namespace crosshatch {

/// The value of an option: text, a number, true or false, or a list of texts.
class CROSSHATCH_API Value {
 public:
  // NOLINTBEGIN(google-explicit-constructor): options are written as plain values.
  Value() = default;
  Value(const char* text) : items_{text} {}
  Value(std::string text) : items_{std::move(text)} {}
  Value(bool truth) : items_{truth ? "true" : "false"} {}
  Value(double number);
  template <class Integer>
    requires std::is_integral_v<Integer>
  Value(Integer number) : items_{std::to_string(number)} {}
  Value(std::vector<std::string> list) : items_(std::move(list)), is_list_(true) {}
  Value(std::initializer_list<std::string> list) : items_(list), is_list_(true) {}
  // NOLINTEND(google-explicit-constructor)

  [[nodiscard]] const std::vector<std::string>& items() const { return items_; }
  [[nodiscard]] bool is_list() const { return is_list_; }

 private:
  std::vector<std::string> items_;
  bool is_list_ = false;
};

/// A call takes the options of the command that does the same, with underscores in their names:
/// {{"formula", "y ~ x + (1|user)"}, {"methods", {"psgld", "collapsed"}}, {"effect_draws", 50}}.
using Options = std::map<std::string, Value>;

/// Follows long work. The functions are called from any of its threads, but one at a time.
struct Control {
  /// With the share that is done, from 0 to 1. It steps back when a run lengthens itself.
  std::function<void(double)> progress = {};
  std::function<bool()> cancelled = {};  // asked about 20 times a second
};

/// Columns in memory, or a file.
using TableView = std::variant<Columns, std::filesystem::path>;

/// Lists of texts, by key. Later releases may add keys.
using Description = std::map<std::string, std::vector<std::string>>;

/// Every call throws InputError for unusable data, options or files, Cancelled if asked to stop, and
/// std::runtime_error for anything else. Several threads may make calls at once, on one run too.
class CROSSHATCH_API Run {
 public:
  /// The run is in memory. With the option "output" it is in that folder instead, and can be resumed from
  /// there. If only some methods fail, the others' results are kept, and the summary has a warning.
  static Run fit(const TableView& table, const Options& options, const Control& control = {});
  /// `scenario` is a built-in one's name, or a TOML file.
  static Run sweep(const std::string& scenario, const Options& options = {}, const Control& control = {});

  /// The draws stay in the folder until they are needed.
  static Run load(const std::filesystem::path& folder);
  static Run resume(const std::filesystem::path& folder, const Options& options = {},
                    const Control& control = {});
  /// For a fit whose table has moved, or was columns in memory.
  static Run resume(const std::filesystem::path& folder, const TableView& table, const Options& options = {},
                    const Control& control = {});
  /// The command line can read the folder. Its only option is "overwrite".
  void save(const std::filesystem::path& folder, const Options& options = {}) const;
  /// A copy that needs no folder. An unfinished run stays in its own.
  [[nodiscard]] Run in_memory() const;
  /// All that `save` stores, as bytes that later releases can unpack.
  [[nodiscard]] std::string pack() const;
  static Run unpack(std::string_view bytes);

  /// The same run, whose calls ask this control whether they are cancelled.
  [[nodiscard]] Run with(Control control) const;

  /// The keys are those of `describe_model`, kind ("fit" or "sweep") and methods. A fit that has a result
  /// adds its most exact method; its samplers, with the effect_draws of each in all; the path of its table;
  /// its observations; the response's categories; the columns of X, aliased ones too; the levels of each
  /// group; and for each of a level's effects an entry in effect_groups, effect_terms and effect_blocks.
  /// Effects of one block are correlated.
  [[nodiscard]] Description describe() const;
  /// A row for each method and parameter, with the run's warnings.
  [[nodiscard]] Frame summary(const Options& options = {}) const;
  /// The summary as the command line prints it, by default with {"format", "text"}.
  [[nodiscard]] std::string text(const Options& options = {}) const;
  /// The columns chain and draw, counted from 0, and one for each parameter. Its only option is "method".
  [[nodiscard]] Frame draws(const Options& options = {}) const;
  [[nodiscard]] Frame effects(const Options& options = {}) const;
  /// The totals are rows, new_FACTOR for each grouping factor and, with a response, observed, rmse and
  /// coverage.
  [[nodiscard]] Frame predict(const TableView& table, const Options& options = {}) const;
  /// Writes the HTML report, and returns its path.
  std::filesystem::path report(const Options& options = {}) const;

  /// The options are "group", "term", "method" and "draws", the most to take of each chain.
  [[nodiscard]] DrawArray effect_draws(const Options& options = {}) const;
  /// For the rows with these indices, or for all. The option "quantity" is "linear", "mean", "response" or
  /// "log_likelihood". The others are "omit", "population", "seed", "method" and "draws".
  [[nodiscard]] DrawArray row_draws(const TableView& table, const Options& options = {},
                                    std::optional<std::span<const std::uint64_t>> rows = {}) const;
  /// The indices of the rows that the fit used. It refuses a table that gives other counts of rows or levels
  /// or, with the option "unchanged", one that is not the very same.
  [[nodiscard]] std::vector<std::uint64_t> fitted_rows(const TableView& table,
                                                       const Options& options = {}) const;

  static Frame compare(const std::vector<Run>& runs, const Options& options = {},
                       const Control& control = {});

 private:
  struct State;
  explicit Run(std::shared_ptr<const State> state, Control control = {})
      : state_(std::move(state)), control_(std::move(control)) {}

  std::shared_ptr<const State> state_;
  Control control_;
};

/// The summary of point estimates.
CROSSHATCH_API Frame estimate(const TableView& table, const Options& options, const Control& control = {});
CROSSHATCH_API Frame simulate(const std::string& scenario, const Options& options = {},
                              const Control& control = {});
/// Checks the options "formula", "family", "link" and "weights". The keys are those, the response, the
/// groups, and inputs: the columns that a fit would read.
CROSSHATCH_API Description describe_model(const Options& options);

}  // namespace crosshatch
