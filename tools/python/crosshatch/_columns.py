"""One column of a data frame as the library reads it: numbers in place, and anything else as codes and labels."""

from collections.abc import Iterable
from typing import Any, NamedTuple, TypeAlias

import narwhals.stable.v2 as nw
import numpy as np
import pandas as pd
from numpy.typing import NDArray

_MISSING_INTEGER = np.iinfo(np.int64).min
_LARGEST_INTEGER = np.iinfo(np.int64).max


class Categories(NamedTuple):
    codes: NDArray[np.int32]  # negative if missing
    labels: list[str]
    keep_order: bool


Numbers: TypeAlias = NDArray[np.float64] | NDArray[np.int32] | NDArray[np.int64]
# Numbers come in pieces, as Arrow and Polars hold them.
Column: TypeAlias = list[Numbers] | Categories


def label_of(value: object) -> str:
    """As a CSV file from R would have it."""
    if isinstance(value, bool | np.bool_):
        return str(value).upper()
    return str(int(value) if isinstance(value, float) and value.is_integer() and abs(value) < 1e15 else value)


def _array(values: object, dtype: type[np.generic]) -> NDArray[Any]:
    return np.require(np.asarray(values), dtype, ["C_CONTIGUOUS", "ALIGNED"])


def _categories(codes: object, labels: Iterable[object], keep_order: bool = True) -> Categories:
    return Categories(_array(codes, np.int32), [label_of(label) for label in labels], keep_order)


def _integers(values: NDArray[Any]) -> Numbers:
    return _array(values, np.int32 if np.can_cast(values.dtype, np.int32) else np.int64)


def _refuse(name: object, dtype: object) -> TypeError:
    return TypeError(f"column {name!r} has the type {dtype}. Convert it to numbers, text or categories.")


def from_pandas(series: "pd.Series[Any]") -> Column:
    if series.dtype == object:
        is_decimal = pd.api.types.infer_dtype(series) in ("decimal", "mixed-integer-float")
        series = series.astype("float64") if is_decimal else series.convert_dtypes()
    dtype = series.dtype
    if isinstance(dtype, pd.ArrowDtype):
        return from_narwhals(nw.from_arrow(series.to_frame(), backend="pyarrow").get_column(str(series.name)))
    if isinstance(dtype, pd.CategoricalDtype):
        return _categories(series.cat.codes, dtype.categories)
    is_plain = isinstance(dtype, np.dtype)  # otherwise it has a mask for its missing values
    if dtype.kind == "b":
        return _categories(series.to_numpy(np.int32, na_value=-1), [False, True])
    if dtype.kind == "i" or (dtype.kind == "u" and not (series > _LARGEST_INTEGER).any()):
        return [_integers(series.to_numpy() if is_plain else
                          series.astype("Int64").to_numpy(np.int64, na_value=_MISSING_INTEGER))]
    if dtype.kind == "f":
        return [_array(series if is_plain else series.to_numpy(np.float64, na_value=np.nan), np.float64)]
    if dtype.kind in "cm":
        raise _refuse(series.name, dtype)
    codes, labels = pd.factorize(series)
    return _categories(codes, labels.astype(str) if dtype.kind == "M" else labels, keep_order=False)


def _pieces(series: nw.Series[Any]) -> list[NDArray[Any]]:
    native = series.to_native()
    if series.implementation.is_polars():
        return [piece.to_numpy() for piece in native.get_chunks()]
    if series.implementation.is_pyarrow():
        return [piece.to_numpy(zero_copy_only=False) for piece in native.chunks]
    return [series.to_numpy()]


def from_narwhals(series: nw.Series[Any]) -> Column:
    dtype = series.dtype
    if dtype == nw.Boolean:
        return _categories(series.cast(nw.Int32).fill_null(-1).to_numpy(), [False, True])
    if dtype.is_integer() and (dtype.is_signed_integer() or (series.max() or 0) <= _LARGEST_INTEGER):
        whole = series.cast(nw.Int64).fill_null(_MISSING_INTEGER) if series.null_count() else series
        return [_integers(piece) for piece in _pieces(whole)]
    if dtype.is_float() or dtype.is_decimal():
        return [_array(piece, np.float64) for piece in _pieces(series.cast(nw.Float64))]
    if dtype.is_nested() or dtype == nw.Duration:
        raise _refuse(series.name, dtype)
    if dtype == nw.Categorical and series.implementation.is_pyarrow():
        joined = series.to_native().combine_chunks()
        labels = ["" if label is None else label for label in joined.dictionary.to_pylist()]
        return _categories(joined.indices.cast("int32").fill_null(-1), labels)
    texts = series.cast(nw.String)
    labels = list(dtype.categories) if isinstance(dtype, nw.Enum) else texts.unique().drop_nulls().to_list()
    if not labels:
        return _categories(np.full(len(series), -1), [])
    codes = texts.replace_strict(labels, range(len(labels)), return_dtype=nw.Int32)
    return _categories(codes.fill_null(-1).to_numpy(), labels, keep_order=dtype == nw.Enum)
