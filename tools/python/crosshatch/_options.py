"""Keyword arguments as the library's options, which it checks."""

import os
from collections.abc import Iterable, Mapping
from typing import TypeAlias

import numpy as np

from ._columns import label_of

Scalar: TypeAlias = str | float | os.PathLike[str] | np.generic
Option: TypeAlias = Scalar | Iterable[Scalar] | Mapping[str, Scalar | Iterable[Scalar]] | None


def _items(value: object) -> list[object] | None:
    return list(value) if isinstance(value, Iterable) and not isinstance(value, str) else None


def _text(value: object) -> str:
    if (items := _items(value)) is not None:
        return ",".join(map(_text, items))
    if isinstance(value, bool | np.bool_):
        return str(value).lower()
    return os.fspath(value) if isinstance(value, os.PathLike) else label_of(value)


def _option(value: object) -> str | list[str]:
    if isinstance(value, Mapping):
        return [f"{name}={_text(entry)}" for name, entry in value.items()]
    items = _items(value)
    # Several numbers are one value, such as a prior's mean and SD.
    if items is None or not any(isinstance(item, str | bool) for item in items):
        return _text(value if items is None else items)
    return [label_of(item) for item in items]


def as_options(arguments: Mapping[str, Option]) -> dict[str, str | list[str]]:
    return {key: _option(value) for key, value in arguments.items() if value is not None}
