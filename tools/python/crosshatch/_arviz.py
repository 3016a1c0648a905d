"""Draws as ArviZ's groups, with the names and dimensions of a stored run."""

import importlib
from typing import Any

import pandas as pd
import xarray as xr

from ._core import version

_DIMENSIONS = {"b": "coefficient", "cutpoint": "threshold", "sigma2": "component", "cor": "pair"}


def parameters(draws: pd.DataFrame) -> xr.Dataset:
    chains = draws.index.get_level_values("chain").nunique()
    values = draws.to_numpy().reshape(chains, -1, draws.shape[1])
    kinds = [name.partition("[")[0] for name in draws.columns]
    group = xr.Dataset(coords={"chain": range(chains), "draw": range(values.shape[1])})
    for kind in dict.fromkeys(kinds):
        places = [place for place, other in enumerate(kinds) if other == kind]
        if dimension := _DIMENSIONS.get(kind):
            group.coords[dimension] = [draws.columns[place][len(kind) + 1:-1] for place in places]
            group[kind] = ("chain", "draw", dimension), values[:, :, places]
        else:
            group[kind] = ("chain", "draw"), values[:, :, places[0]]
    return group


def effects(draws: xr.DataArray) -> xr.Dataset:
    """A variable for each group and term, named as its variance is."""
    variables = {}
    for group, term in dict.fromkeys(zip(draws["group"].values, draws["term"].values)):
        array = draws.sel(group=group, term=term, drop=True).rename(level=f"{group}_level")
        variables[group if term == "(Intercept)" else f"{term}|{group}"] = array.reset_coords(drop=True)
    return xr.Dataset(variables)


def pointwise(log_likelihood: xr.DataArray, replicated: xr.DataArray) -> dict[str, xr.Dataset]:
    groups = {"log_likelihood": log_likelihood, "posterior_predictive": replicated,
              "observed_data": replicated["observed"]}
    # A slash would stand for a path in a tree or a file.
    name = str(replicated.name).replace("/", " over ")
    return {group: array.drop_vars("observed").to_dataset(name=name) for group, array in groups.items()}


def join(groups: dict[str, xr.Dataset]) -> Any:
    try:
        arviz = importlib.import_module("arviz")
    except ImportError as error:
        raise ImportError("to_arviz needs ArviZ: pip install arviz") from error
    for group in groups.values():
        group.attrs.update(inference_library="crosshatch", inference_library_version=version)
    return arviz.InferenceData(**groups) if arviz.__version__.startswith("0.") else xr.DataTree.from_dict(groups)
