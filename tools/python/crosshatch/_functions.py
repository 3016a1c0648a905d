"""The package's functions. Each does what the command of its name does."""

import os
from collections.abc import Iterable
from dataclasses import replace
from typing import TypeVar

import pandas as pd

from . import _core
from ._calls import call, frame_of, summary_of, warn
from ._fit import Fit
from ._options import Option
from ._run import Run, Sweep
from ._table import Data, Table, table_of

_R = TypeVar("_R", bound=Run)


def _model_table(data: Data, options: dict[str, Option]) -> Table:
    model = {key: options.get(key) for key in ("formula", "family", "link", "weights")}
    if not isinstance(model["weights"], str | None):
        raise TypeError("weights must be the name of a column.")
    return replace(table_of(data, call("describe_model", model)["inputs"]), was_fitted=True)


def _announced(run: _R) -> _R:
    warn(run.warnings)
    return run


def _opened(handle: _core.Run, data: Data | None) -> Fit | Sweep:
    about = call("describe", runs=[handle])
    if about["kind"] == ["sweep"]:
        return Sweep(handle)
    if data is not None:
        return Fit(handle, table_of(data, about["inputs"]))
    paths = [path for path in about.get("table", []) if os.path.isfile(path)]
    return Fit(handle, Table(path=paths[0], was_fitted=True) if paths else None)


def fit(formula: str, data: Data, *, quiet: bool = False, **options: Option) -> Fit:
    """Samples the posterior of a model in lme4's notation, such as "y ~ x + (1 + x|user) + (1|item)".

    `data` is a pandas, Polars or Arrow table, a dict of columns, or the path of a text or Parquet file. Rows with a
    missing value are dropped, with a warning. `quiet` hides the progress bar. The usual options are:

    - `family`: "gaussian" (default), "binomial", "probit", "ordinal", "poisson" or "negbinomial"; and `link`
    - `methods`: any of "collapsed" (default), "gibbs", "psgld", "psgld-cv", "sgld", "reml" and "mom"
    - `weights`: a column's name
    - `seed` (default 1), `chains`, `warmup`, `draws`, `target_ess`, `effect_draws` and `threads`
    - priors, such as `coefficient_prior={"x": (0, 1)}` and `sd_prior={"user": 2}`
    - `output`: a folder for checkpoints and results, from which `resume` can finish an interrupted fit

    `crosshatch fit --help` lists all of them.
    """
    options["formula"] = formula
    table = _model_table(data, options)
    return _announced(Fit(call("fit", options, table=table, quiet=quiet), table))


def estimate(formula: str, data: Data, **options: Option) -> pd.DataFrame:
    """Point estimates with standard errors, by the `methods` "reml" (default) or "mom"."""
    options["formula"] = formula
    return summary_of(frame_of(call("estimate", options, table=_model_table(data, options))))


def simulate(scenario: str | os.PathLike[str], **options: Option) -> pd.DataFrame:
    """One data set of a built-in scenario or a TOML file, with the columns row, col, y, x1, ….

    The options are `scale`, `family`, `link`, `seed` and `replication`.
    """
    return frame_of(call("simulate", options, text=scenario)).astype({"row": int, "col": int})


def sweep(scenario: str | os.PathLike[str], *, quiet: bool = False, **options: Option) -> Sweep:
    """Simulates and fits many times. It takes `replications`, `scale`, `family`, and `fit`'s options for sampling."""
    return _announced(Sweep(call("sweep", options, text=scenario, quiet=quiet)))


def load(folder: str | os.PathLike[str], data: Data | None = None) -> Fit | Sweep:
    """Opens a run from `save`, R or the command line. `data` are those that were fitted, which it does not hold."""
    return _opened(call("load", text=folder), data)


def resume(folder: str | os.PathLike[str], data: Data | None = None, *, quiet: bool = False,
           **options: Option) -> Fit | Sweep:
    """Finishes a run that had an `output` folder, or lengthens it to a `target_ess`.

    A fit needs its `data` again, unless they were a file that has not moved.
    """
    table = None if data is None else table_of(data, call("describe", runs=[call("load", text=folder)])["inputs"])
    return _announced(_opened(call("resume", options, text=folder, table=table, quiet=quiet), data))


def compare(*runs: Run | str | os.PathLike[str] | Iterable[Run], reference: str | None = None) -> pd.DataFrame:
    """W2 distances across methods, chains and runs. Runs of one method are joined through their barycenter."""
    handles: list[_core.Run] = []
    for given in runs:
        if isinstance(given, str | os.PathLike):
            handles.append(call("load", text=given))
        else:
            handles.extend(run._handle for run in ([given] if isinstance(given, Run) else given))
    return summary_of(frame_of(call("compare", {"reference": reference}, runs=handles)))
