// Joint draws of the effects and for a table's rows.
#pragma once

#include "engine/posterior/draw_arrays.h"
#include "io/operations/results.h"

namespace crosshatch::io {

struct DrawsRequest {
  std::string method;  // empty for the run's most exact
  Count draws;

  void declare(OptionList& list);
};

struct EffectDrawsRequest : DrawsRequest {
  EffectSelection selection;

  void declare(OptionList& list);
};

DrawArray effect_draws(const Run& run, const EffectDrawsRequest& request);

struct RowDrawsRequest : DrawsRequest {
  std::string quantity = "linear";
  Omissions omissions;
  std::uint64_t seed = 1;

  void declare(OptionList& list);
};

/// With no `rows`, for all.
DrawArray row_draws(const Run& run, const TableSource& table,
                    std::optional<std::span<const std::uint64_t>> rows, const RowDrawsRequest& request);

/// The rows that the fit used. Refuses a table that gives other counts than the fit's or, if it must be
/// `unchanged`, one that has another fingerprint.
std::vector<std::uint64_t> fitted_rows(const Run& run, TableSource table, bool unchanged);

}  // namespace crosshatch::io
