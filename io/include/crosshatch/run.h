// All of Crosshatch as a library: fits and sweeps, their summaries, effects and predictions, and runs on
// disk.
#pragma once

#include <filesystem>
#include <functional>
#include <initializer_list>
#include <memory>
#include <type_traits>

#include "crosshatch/cancelled.h"
#include "crosshatch/columns.h"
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
  std::function<bool()> cancelled = {};  // asked about 20 times a second while sampling
};

/// Every call throws InputError for unusable data, options or files, Cancelled if asked to stop, and
/// std::runtime_error for anything else. Several threads may make calls at once, on one run too.
class CROSSHATCH_API Run {
 public:
  /// The run is in memory. With the option "output" it is in that folder instead, and can be resumed from
  /// there. If only some methods fail, the others' results are kept, and the summary has a warning.
  static Run fit(const Columns& table, const Options& options, const Control& control = {});
  static Run fit(const std::filesystem::path& table, const Options& options, const Control& control = {});
  /// `scenario` is a built-in one's name, or a TOML file.
  static Run sweep(const std::string& scenario, const Options& options = {}, const Control& control = {});

  /// The draws stay in the folder until they are needed.
  static Run load(const std::filesystem::path& folder);
  static Run resume(const std::filesystem::path& folder, const Options& options = {},
                    const Control& control = {});
  /// For a run that was fitted to columns in memory.
  static Run resume(const std::filesystem::path& folder, const Columns& table, const Options& options = {},
                    const Control& control = {});
  /// The command line can read the folder. Its only option is "overwrite".
  void save(const std::filesystem::path& folder, const Options& options = {}) const;

  /// A row for each method and parameter, with the run's warnings.
  [[nodiscard]] Frame summary(const Options& options = {}) const;
  /// The summary as the command line prints it, by default with {"format", "text"}.
  [[nodiscard]] std::string text(const Options& options = {}) const;
  /// The columns chain and draw, counted from 0, and one for each parameter. Its only option is "method".
  [[nodiscard]] Frame draws(const Options& options = {}) const;
  [[nodiscard]] Frame effects(const Options& options = {}) const;
  /// The totals are rows, new_FACTOR for each grouping factor and, with a response, observed, rmse and
  /// coverage.
  [[nodiscard]] Frame predict(const Columns& table, const Options& options = {}) const;
  [[nodiscard]] Frame predict(const std::filesystem::path& table, const Options& options = {}) const;
  /// Writes the HTML report, and returns its path.
  std::filesystem::path report(const Options& options = {}) const;

  static Frame compare(const std::vector<Run>& runs, const Options& options = {});

 private:
  struct State;
  explicit Run(std::shared_ptr<const State> state) : state_(std::move(state)) {}

  std::shared_ptr<const State> state_;
};

}  // namespace crosshatch
