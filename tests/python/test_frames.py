"""Every kind of data frame gives the command line's draws."""

from decimal import Decimal

import crosshatch
import numpy as np
import pandas as pd
import polars as pl
import pyarrow as pa
import pytest
from crosshatch import CrosshatchWarning, InputError

pytestmark = pytest.mark.filterwarnings("ignore:.*(has not converged|Use more):crosshatch.CrosshatchWarning")

FORMULA = "y ~ x + w + shop + flag + (1|user) + (1|item)"
SHORT = {"chains": 8, "draws": 150, "seed": 3}


def in_pieces(frame):
    return pa.concat_tables(map(pa.table, [frame[:1], frame[1:1], frame[1:2100], frame[2100:]]))


KINDS = {
    "pandas": lambda frame: frame,
    "objects": lambda frame: frame.astype(object),
    "nullable": lambda frame: frame.convert_dtypes(),
    "pandas with Arrow": lambda frame: frame.convert_dtypes(dtype_backend="pyarrow"),
    "narrow": lambda frame: frame.astype({"user": "UInt8", "w": "Int16"}),
    "dict": dict,
    "Polars": lambda frame: pl.from_arrow(pa.table(frame)),
    "lazy Polars": lambda frame: pl.from_arrow(pa.table(frame)).lazy(),
    "Polars categorical": lambda frame: pl.from_arrow(pa.table(frame)).cast({"shop": pl.Categorical}),
    "Polars in pieces": lambda frame: pl.from_arrow(in_pieces(frame), rechunk=False),
    "Arrow in pieces": in_pieces,
    "Parquet": lambda frame: frame.to_parquet("t.parquet") or "t.parquet",
}


def command_draws(command, frame, *flags):
    frame.to_csv("t.csv", index=False)
    command("fit", "t.csv", "-f", FORMULA, "--chains", 8, "--draws", 150, "--seed", 3, "-o", "run", *flags)
    return crosshatch.load("run").draws()


@pytest.mark.parametrize("kind", KINDS)
def test_same_draws(kind, ratings, command):
    assert crosshatch.fit(FORMULA, KINDS[kind](ratings), **SHORT).draws().equals(command_draws(command, ratings))


@pytest.mark.parametrize("kind", KINDS)
def test_missing_values_are_dropped_and_counted(kind, ratings, command):
    frame = ratings.convert_dtypes()
    for row, name in enumerate(["y", "w", "user", "item", "flag", "shop", "count"]):
        frame.loc[row, name] = pd.NA
    with pytest.warns(CrosshatchWarning, match="Dropped 6 of 2,500 rows") as caught:
        fit = crosshatch.fit(FORMULA, KINDS[kind](frame), **SHORT)
    assert caught[0].filename == __file__
    assert fit.draws().equals(command_draws(command, frame))
    np.testing.assert_allclose(fit.draws(), crosshatch.fit(FORMULA, ratings[6:], **SHORT).draws(), rtol=1e-6)
    assert list(fit.log_likelihood(draws=1)["row"]) == list(range(6, 2500))


ORDER = ["west", "north", "unused", "east"]


@pytest.mark.parametrize("convert", [
    lambda frame: frame, pa.table,
    lambda frame: pl.from_pandas(frame).cast({"shop": pl.String}).cast({"shop": pl.Enum(ORDER)}),
    lambda frame: pa.table(frame).to_pandas(types_mapper=pd.ArrowDtype)])
def test_categories_keep_their_order(convert, ratings):
    ratings["shop"] = pd.Categorical(ratings["shop"], ORDER)
    assert list(crosshatch.fit(FORMULA, convert(ratings)).summary().index[3:5]) == ["b[shopnorth]", "b[shopeast]"]
    ordinal = crosshatch.fit("shop ~ x + (1|user)", convert(ratings), family="ordinal")
    assert list(ordinal.summary().index[1:3]) == ["cutpoint[west|north]", "cutpoint[north|east]"]


def test_text_has_no_order(ratings):
    with pytest.raises(InputError, match="lowest first, with `categories`"):
        crosshatch.fit("shop ~ x + (1|user)", ratings, family="ordinal")


@pytest.mark.parametrize("convert", [lambda frame: frame, pa.table, pl.from_pandas])
@pytest.mark.parametrize("ids", [lambda k: 2**62 + k, lambda k: -k, lambda k: np.uint64(2**63) + k.astype(np.uint64),
                                 lambda k: k / 8, lambda k: pd.to_datetime(k, unit="D")])
def test_ids_of_any_type_stay_apart(convert, ids, ratings):
    expected = crosshatch.fit(FORMULA, ratings, **SHORT)
    fit = crosshatch.fit(FORMULA, convert(ratings.assign(user=ids(ratings["user"]))), **SHORT)
    assert fit.draws().equals(expected.draws())
    assert fit.predict()["mean"].equals(expected.predict()["mean"])


def test_decimals_are_numbers_and_strided_columns_are_read_right(ratings):
    expected = crosshatch.fit(FORMULA, ratings, **SHORT).draws()
    decimals = ratings.assign(w=[Decimal(int(w)) for w in ratings["w"]])
    strided = {**ratings, "x": np.repeat(ratings["x"].to_numpy(), 2)[::2]}
    for frame in (decimals, pa.table(decimals), strided):
        assert crosshatch.fit(FORMULA, frame, **SHORT).draws().equals(expected)


def test_a_frame_that_changes_later_does_not_change_the_fit(ratings):
    columns = {name: ratings[name].to_numpy(copy=True) for name in ratings}
    from_arrays, from_frame = crosshatch.fit(FORMULA, columns), crosshatch.fit(FORMULA, ratings)
    before = from_frame.log_likelihood(rows=[0])
    columns["y"][0] = ratings.loc[0, "y"] = 99
    assert from_frame.log_likelihood(rows=[0]).equals(before)
    with pytest.raises(InputError, match="has changed since it was fitted"):
        from_arrays.log_likelihood()


@pytest.mark.parametrize("error, cause, change", [
    (InputError, "Did you mean 'X'", lambda frame: frame.rename(columns={"x": "X"})),
    (InputError, "no rows", lambda frame: frame[:0]),
    (InputError, "no rows", lambda frame: pa.table(frame).slice(0, 0)),
    (InputError, "no column 'y'", lambda frame: pd.DataFrame()),
    (InputError, "'y' must hold numbers", lambda frame: frame.assign(y="a")),
    (InputError, "'x' has infinite values", lambda frame: frame.assign(x=np.inf)),
    (InputError, "every row has a missing value", lambda frame: frame.assign(x=None)),
    (InputError, "cannot open", lambda frame: "absent.csv"),
    (ValueError, "two columns named 'x'", lambda frame: frame.rename(columns={"count": "x"})),
    (TypeError, "'x' has the type", lambda frame: frame.assign(x=pd.to_timedelta(frame["w"], unit="s"))),
    (TypeError, "not ndarray", lambda frame: frame.to_numpy())])
def test_bad_data(error, cause, change, ratings):
    with pytest.raises(error, match=cause):
        crosshatch.fit(FORMULA, change(ratings))
