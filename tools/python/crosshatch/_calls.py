"""Calling the library: its progress as a bar, Ctrl-C as a cancellation, and its warnings as Python's."""

import atexit
import inspect
import os
import sys
import warnings
from collections.abc import Iterable, Mapping, Sequence
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from . import _core
from ._options import Option, as_options
from ._table import Table

_SECONDS_BEFORE_BAR = 0.5
_SECONDS_BETWEEN_LOOKS = 0.1
_SECONDS_TO_STOP = 0.7

# Cancelled tasks that were slow to stop. Dropping one would wait for it.
_stopping: list[_core.Task] = []


class CrosshatchWarning(UserWarning):
    """The results may not mean what they seem to."""


def warn(messages: Iterable[str]) -> None:
    """Blames the first caller outside this package."""
    frame, level = inspect.currentframe(), 1
    while frame is not None and frame.f_globals.get("__package__") == __package__:
        frame, level = frame.f_back, level + 1
    for message in messages:
        warnings.warn(message, CrosshatchWarning, stacklevel=level)


def _has_audience() -> bool:
    return "ipykernel" in sys.modules or (sys.stderr is not None and sys.stderr.isatty())


def _follow(task: _core.Task) -> None:
    with warnings.catch_warnings(action="ignore"):  # of a notebook without widgets, which then gets a bar of text
        from tqdm.auto import tqdm
    with tqdm(total=1, leave=False, miniters=0, bar_format="{percentage:3.0f}%|{bar}| {elapsed}<{remaining}") as bar:
        while not task.wait(_SECONDS_BETWEEN_LOOKS):
            bar.n = task.progress()
            bar.refresh()


def _wait(task: _core.Task, quiet: bool) -> None:
    waited = 0.0
    while not task.wait(_SECONDS_BETWEEN_LOOKS):
        waited += _SECONDS_BETWEEN_LOOKS
        if not quiet and waited >= _SECONDS_BEFORE_BAR and _has_audience():
            _follow(task)


def _forget_stopped(seconds: float) -> None:
    for task in [task for task in _stopping if task.wait(seconds)]:
        if task in _stopping:
            _stopping.remove(task)


atexit.register(_forget_stopped, 3600)


def call(operation: str, options: Mapping[str, Option] | None = None, *, runs: Sequence[_core.Run] = (),
         text: str | bytes | os.PathLike[str] = "", table: Table | None = None, rows: NDArray[np.uint64] | None = None,
         quiet: bool = True) -> Any:
    _forget_stopped(0)
    task = _core.Task(operation, runs, os.fsencode(text), (table or Table()).view(), rows, as_options(options or {}))
    try:
        _wait(task, quiet)
    except BaseException:
        _stopping.append(task)
        task.cancel()
        task.wait(_SECONDS_TO_STOP)
        raise
    return task.take()


def frame_of(reply: Any, warns: bool = True) -> pd.DataFrame:
    """The figures for the whole table become its `attrs`."""
    columns, totals, messages = reply
    if warns:
        warn(messages)
    frame = pd.DataFrame(columns, copy=False)
    frame.attrs.update(totals)
    return frame


def summary_of(frame: pd.DataFrame) -> pd.DataFrame:
    """Without the figures that no row has, and indexed by the method too if there are several."""
    frame = frame.dropna(axis="columns", how="all") if len(frame) else frame
    if frame["method"].nunique() > 1:
        return frame.set_index(["method", "parameter"])
    return frame.drop(columns="method").set_index("parameter")
