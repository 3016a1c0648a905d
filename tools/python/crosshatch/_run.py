"""What fits and sweeps share."""

import os
from pathlib import Path
from typing import Any

import pandas as pd

from . import _core
from ._calls import call, frame_of, summary_of
from ._options import Option


class Run:
    """A fit or a sweep. It can be pickled."""

    def __init__(self, handle: _core.Run) -> None:
        self._handle = handle
        self._about: dict[str, list[str]] = self._call("describe")
        self._summary = self._call("summary")

    def _call(self, operation: str, options: dict[str, Option] | None = None, **arguments: Any) -> Any:
        return call(operation, options, runs=[self._handle], **arguments)

    def __getstate__(self) -> dict[str, Any]:
        return {"packed": self._call("pack"), "warnings": self.warnings}

    def __setstate__(self, state: dict[str, Any]) -> None:
        Run.__init__(self, call("unpack", text=state["packed"]))
        self._summary = (*self._summary[:2], state["warnings"])

    def __repr__(self) -> str:
        return f"{self.formula}\n{self.text().rstrip()}"

    @property
    def formula(self) -> str:
        return self._about["formula"][0]

    @property
    def methods(self) -> list[str]:
        return list(self._about["methods"])

    @property
    def warnings(self) -> list[str]:
        return list(self._summary[2])

    def summary(self, method: str | None = None, *, reference: str | None = None) -> pd.DataFrame:
        """A row for each parameter. With several methods and no `method`, the index has the method too.

        W2 distances are to `reference`, by default the most exact sampler.
        """
        frame = frame_of(self._call("summary", {"reference": reference}) if reference else self._summary, warns=False)
        if method is not None and method not in set(frame["method"]):
            raise _core.InputError(f"the run has no result of {method!r}. Its methods are {', '.join(self.methods)}.")
        return summary_of(frame.copy() if method is None else frame[frame["method"] == method])

    def text(self, format: str = "text", *, reference: str | None = None) -> str:
        """The summary as the command prints it: "text", "json", "csv" or "latex"."""
        return str(self._call("text", {"format": format, "reference": reference}))

    def report(self, output: str | os.PathLike[str] = "report.html", **options: Option) -> Path:
        """Writes an HTML page of tables and figures. The options are `figures`, `reference` and `overwrite`."""
        return Path(self._call("report", {"output": output, **options}))

    def save(self, folder: str | os.PathLike[str], *, overwrite: bool = False) -> None:
        """Stores a run that `load`, R and the command line read. It does not hold the data."""
        self._call("save", {"overwrite": overwrite}, text=folder)


class Sweep(Run):
    """A simulation study. Its summary has the bias, RMSE and coverage over the replications."""
