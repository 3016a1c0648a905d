"""The user's data, of whatever kind, as a file's path or as the columns that a model needs."""

import os
from collections.abc import Collection, Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, TypeAlias

import narwhals.stable.v2 as nw
import numpy as np
import pandas as pd
from narwhals.stable.v2.typing import IntoFrame

from ._columns import Categories, Column, from_narwhals, from_pandas

Data: TypeAlias = IntoFrame | pd.DataFrame | Mapping[str, Any] | str | os.PathLike[str]


@dataclass
class Table:
    path: str = ""
    names: list[str] = field(default_factory=list)
    columns: dict[str, Column] = field(default_factory=dict)
    index: "pd.Index[Any] | None" = None
    was_fitted: bool = False  # then any change to it is an error
    # While these live, pandas copies a column before it changes it, so the arrays in `columns` stay as they were.
    sources: list[object] = field(default_factory=list)

    def to_plain(self) -> dict[str, Any]:
        """For a pickle, which must name none of this package's private classes."""
        columns = {name: tuple(column) if isinstance(column, Categories) else column
                   for name, column in self.columns.items()}
        return {"path": self.path, "names": self.names, "columns": columns, "index": self.index,
                "was_fitted": self.was_fitted}

    @staticmethod
    def from_plain(plain: dict[str, Any]) -> "Table":
        columns: dict[str, Column] = {name: Categories(*column) if isinstance(column, tuple) else column
                                      for name, column in plain["columns"].items()}
        return Table(plain["path"], plain["names"], columns, plain["index"], plain["was_fitted"])

    def view(self) -> dict[str, Column] | bytes:
        if self.index is None:
            return os.fsencode(self.path)
        # The other columns are never read. They give the number of rows, and the names for a suggestion.
        unread: Column = [np.zeros(len(self.index), np.int32)]
        return {name: self.columns.get(name, unread) for name in self.names or [""]}


def _of_pandas(frame: pd.DataFrame, wanted: Collection[str]) -> Table:
    table = Table(names=[str(name) for name in frame.columns], index=frame.index)
    for place, name in enumerate(table.names):
        if name in table.columns:
            raise ValueError(f"the data frame has two columns named {name!r}.")
        if name in wanted:
            series = frame.iloc[:, place]
            table.sources.append(series)
            table.columns[name] = from_pandas(series)
    return table


def _of_other_frame(data: Any, wanted: Collection[str]) -> Table:
    frame = nw.from_native(data, pass_through=True)
    if not isinstance(frame, nw.DataFrame | nw.LazyFrame):
        raise TypeError("data must be a pandas, Polars or Arrow table, a dict of columns or a file's path, "
                        f"not {type(data).__name__}.")
    names = frame.collect_schema().names()
    chosen = frame.select([name for name in names if name in wanted] or names[:1])
    rows = chosen.collect() if isinstance(chosen, nw.LazyFrame) else chosen
    columns = {name: from_narwhals(rows.get_column(name)) for name in rows.columns if name in wanted}
    return Table(names=names, columns=columns, index=pd.RangeIndex(len(rows)))


def _of_parquet(path: Path, wanted: Collection[str]) -> Table:
    try:
        frame = nw.scan_parquet(str(path), backend="pyarrow")
    except ImportError as error:
        raise ImportError("reading Parquet needs pyarrow: pip install pyarrow") from error
    return _of_other_frame(frame, wanted)


def table_of(data: Data, wanted: Collection[str]) -> Table:
    if isinstance(data, str | os.PathLike):
        path = Path(data).expanduser().absolute()
        return _of_parquet(path, wanted) if path.suffix.lower() == ".parquet" else Table(path=str(path))
    if isinstance(data, Mapping):
        return _of_pandas(pd.DataFrame(data, copy=False), wanted)
    return _of_pandas(data, wanted) if isinstance(data, pd.DataFrame) else _of_other_frame(data, wanted)
