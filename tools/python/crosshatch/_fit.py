"""A fitted model, and what can be had from it."""

from collections.abc import Sequence
from typing import Any, TypeAlias

import numpy as np
import pandas as pd
import xarray as xr
from numpy.typing import NDArray

from . import _arviz, _core
from ._calls import frame_of, warn
from ._options import Option
from ._run import Run
from ._table import Data, Table, table_of

Rows: TypeAlias = "Sequence[int] | Sequence[bool] | NDArray[Any] | pd.Series[Any] | slice | None"

_SMALL_POINTWISE_VALUES = 2**25


def _positions(rows: Rows, table: Table) -> NDArray[np.uint64]:
    if table.index is not None:
        return np.atleast_1d(np.arange(len(table.index), dtype=np.uint64)[rows if isinstance(rows, slice) else
                                                                          np.asarray(rows)])
    places = np.atleast_1d(np.asarray(rows))
    if places.dtype.kind not in "iu" or (places < 0).any():
        raise TypeError("the rows of a file must be given as positions from 0.")
    return places.astype(np.uint64)


def _array_of(reply: Any, name: str, dimension: str) -> xr.DataArray:
    quantities, chains, draws, values = reply
    about = frame_of(quantities)
    coordinates = {str(key): (dimension, column.to_numpy()) for key, column in about.items()}
    return xr.DataArray(values.reshape(len(about), chains, len(draws)).transpose(1, 2, 0), name=name,
                        dims=("chain", "draw", dimension),
                        coords={"chain": range(chains), "draw": draws, **coordinates})


class Fit(Run):
    """A fitted model. Where a call takes `method`, the default is the fit's most exact sampler.

    Where it takes `data`, the default is the data that were fitted. A fit keeps the columns that it used.
    """

    def __init__(self, handle: _core.Run, table: Table | None) -> None:
        super().__init__(handle)
        self._table = table

    def __getstate__(self) -> dict[str, Any]:
        return {**super().__getstate__(), "table": self._table and self._table.to_plain()}

    def __setstate__(self, state: dict[str, Any]) -> None:
        super().__setstate__(state)
        self._table = state["table"] and Table.from_plain(state["table"])

    def _fitted(self) -> tuple[Table, NDArray[np.uint64]]:
        """The fit's own table, and the rows of it that were used."""
        if self._table is None:
            raise _core.InputError("a saved run does not hold its data. Give `data`, here or to `load`.")
        return self._table, self._call("fitted_rows", {"unchanged": self._table.was_fitted}, table=self._table)

    def _table_for(self, data: Data | None) -> tuple[Table, NDArray[np.uint64] | None]:
        return self._fitted() if data is None else (table_of(data, self._about["inputs"]), None)

    def _row_draws(self, quantity: str, table: Table, rows: NDArray[np.uint64] | None,
                   options: dict[str, Option]) -> xr.DataArray:
        reply = self._call("row_draws", {**options, "quantity": quantity}, table=table, rows=rows)
        array = _array_of(reply, self._about["response"][0], "row")
        return array.assign_coords(row=array["row"].astype(np.int64))

    def _pointwise(self, quantity: str, data: Data | None, rows: Rows, options: dict[str, Option]) -> xr.DataArray:
        table, used = self._table_for(data)
        return self._row_draws(quantity, table, used if rows is None else _positions(rows, table), options)

    def draws(self, method: str | None = None) -> pd.DataFrame:
        """A column for each parameter, indexed by chain and draw."""
        frame = frame_of(self._call("draws", {"method": method}))
        return frame.astype({"chain": int, "draw": int}).set_index(["chain", "draw"])

    def effects(self, group: str | None = None, **options: Option) -> pd.DataFrame:
        """Each level's posterior mean, SD and interval. Levels are given as text.

        The options are `term`, `sort`, `reverse`, `top`, `level` and `method`.
        """
        return frame_of(self._call("effects", {"group": group, **options})).astype({"count": int})

    def effect_draws(self, group: str | None = None, **options: Option) -> xr.DataArray:
        """Joint draws of the effects, by chain, draw and effect, with the coordinates group, term and level.

        The options are `term`, `method` and `draws`, the most to take of each chain.
        """
        array = _array_of(self._call("effect_draws", {"group": group, **options}), "effect_draws", "effect")
        return array.set_index(effect=["group", "term", "level"])

    def predict(self, data: Data | None = None, **options: Option) -> pd.DataFrame:
        """The mean, SD and interval of a new response for each row, with the index of a pandas frame.

        The options are `level`, `omit`, `population`, `linear` and `method`. If the data have the response, `attrs`
        has the RMSE and the coverage.
        """
        table, _ = self._table_for(data)
        frame = frame_of(self._call("predict", options, table=table))
        return frame if table.index is None else frame.set_axis(table.index)

    def log_likelihood(self, data: Data | None = None, *, rows: Rows = None, **options: Option) -> xr.DataArray:
        """Each row's log likelihood given the parameters and the effects, by chain, draw and row.

        `rows` chooses some by position. Otherwise they are all those of `data`, or those that the fit used. The
        coordinate `observed` has their responses. The options are `omit`, `population`, `seed`, `method` and `draws`,
        the most to take of each chain.
        """
        return self._pointwise("log_likelihood", data, rows, options)

    def posterior_predict(self, data: Data | None = None, *, rows: Rows = None, **options: Option) -> xr.DataArray:
        """Replicated responses, arranged as in `log_likelihood`. Binomial ones are numbers of successes."""
        return self._pointwise("response", data, rows, options)

    def posterior_mean(self, data: Data | None = None, *, rows: Rows = None, **options: Option) -> xr.DataArray:
        """Draws of each row's expected response, or probability of success, arranged as in `log_likelihood`."""
        return self._pointwise("mean", data, rows, options)

    def posterior_linear(self, data: Data | None = None, *, rows: Rows = None, **options: Option) -> xr.DataArray:
        """Draws of each row's linear predictor, arranged as in `log_likelihood`."""
        return self._pointwise("linear", data, rows, options)

    def to_arviz(self, data: Data | None = None, *, rows: Rows = None, pointwise: bool | None = None,
                 effects: bool = False, method: str | None = None, seed: int | None = None) -> Any:
        """An InferenceData for ArviZ 0.x, or a DataTree for ArviZ 1.x.

        `pointwise` adds the log likelihoods, the replicated responses and the observed ones, for `rows` of `data`. By
        default they are added if they are at hand and take at most half a gigabyte, or if either is given. `effects`
        adds a group of that name.
        """
        groups = {"posterior": _arviz.parameters(self.draws(method))}
        if effects:
            groups["effects"] = _arviz.effects(self.effect_draws(method=method))
        if pointwise or (pointwise is None and (data is not None or rows is not None or self._is_small(method))):
            table, used = self._table_for(data)
            chosen = used if rows is None else _positions(rows, table)
            options: dict[str, Option] = {"method": method, "seed": seed}
            groups |= _arviz.pointwise(self._row_draws("log_likelihood", table, chosen, options),
                                       self._row_draws("response", table, chosen, options))
        return _arviz.join(groups)

    def _is_small(self, method: str | None) -> bool:
        draws = dict(zip(self._about["samplers"], self._about["effect_draws"])).get(method or self._about["method"][0])
        if self._table is None or draws == "0":
            return False
        if int(draws or 0) * int(self._about["observations"][0]) <= _SMALL_POINTWISE_VALUES:
            return True
        warn(["The log likelihoods and replicated responses are large, and were left out. Choose some `rows`, or give "
              "`pointwise` as True or False."])
        return False
