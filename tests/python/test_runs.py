"""The functions, their options, and runs that move between Python and the command line."""

import copy
import io
import json
import pickle
import re
import shutil
from pathlib import Path

import crosshatch
import numpy as np
import pandas as pd
import pyarrow.csv
import pytest
from crosshatch import CrosshatchWarning, InputError

ROOT = Path(__file__).resolve().parents[2]
FORMULA = "y ~ x1 + x2 + (1|row) + (1|col)"
unconverged = pytest.mark.filterwarnings("ignore::crosshatch.CrosshatchWarning")


def read(text):
    return pyarrow.csv.read_csv(io.BytesIO(text.encode())).to_pandas()


@pytest.fixture
def small(command):
    command("simulate", "small", "-o", "small.csv")
    return crosshatch.simulate("small")


def test_simulated_data_are_the_commands(small):
    pd.testing.assert_frame_equal(small, read(Path("small.csv").read_text()), check_dtype=False, check_exact=True)


@unconverged
def test_every_method_and_option_reaches_the_library(command):
    small = crosshatch.simulate("balanced", scale=0.004)
    command("simulate", "balanced", "--scale=0.004", "-o", "small.csv")
    methods = ["collapsed", "gibbs", "psgld", "psgld-cv", "sgld", "reml", "mom"]
    fit = crosshatch.fit(FORMULA, small, methods=methods, draws=np.int64(30), warmup=1e1, thin=1, batch_rows=30,
                         batch_cols=30,
                         step_size={"b": 1e-7, "sigma2": 1e-5}, min_count={"row": 2}, sd_prior={"col": 0.5}, seed=2**63)
    printed = json.loads(command("fit", "small.csv", "-f", FORMULA, "-m", ",".join(methods), "--draws=30",
                                 "--warmup=10",
                                 "--thin=1", "--batch-rows=30", "--batch-cols=30", "--step-size=b=1e-7,sigma2=1e-5",
                                 "--min-count=row=2", "--sd-prior=col=0.5", f"--seed={2**63}", "--json"))
    assert fit.summary().index.names == ["method", "parameter"]
    for method in methods:
        figure = "estimate" if method in ("reml", "mom") else "q97.5"
        assert fit.summary(method)[figure].to_dict() == {
            name: figures[figure] for name, figures in printed["methods"][method]["parameters"].items()}
    assert crosshatch.estimate(FORMULA, small, min_count="row=2").equals(fit.summary("reml"))
    assert fit.log_likelihood(method="psgld", rows=[0]).shape[0] == 4


def test_priors_take_pairs(small):
    for prior, pinned in [((7, 1e-6), ["b[x1]", "b[x2]"]), ({"x2": (7, 1e-6)}, ["b[x2]"])]:
        means = crosshatch.fit(FORMULA, small, coefficient_prior=prior).summary()["mean"]
        assert list(means.index[abs(means - 7) < 1e-4]) == pinned


def test_runs_go_both_ways(small, command):
    fit = crosshatch.fit(FORMULA, small.set_axis(small.index + 10))
    fit.save("saved")
    command("fit", "small.csv", "-f", FORMULA, "-o", "made")
    pd.testing.assert_frame_equal(fit.predict(),
                                  read(command("predict", "saved", "small.csv")).set_axis(small.index + 10),
                                  check_dtype=False, check_exact=True)
    assert fit.effects()["mean"].equals(read(command("effects", "made"))["mean"])
    others = [crosshatch.load("saved", small), crosshatch.load("made"), pickle.loads(pickle.dumps(fit)),
              copy.deepcopy(fit)]
    without_data = crosshatch.load(Path("saved"))
    assert crosshatch.compare("saved", fit)["w2_runs_max"].max() == 0
    shutil.rmtree("saved")
    shutil.rmtree("made")
    for other in others:
        assert other.summary().equals(fit.summary())
        assert other.posterior_predict(draws=2).equals(fit.posterior_predict(draws=2))
    assert "<svg" in without_data.report().read_text()
    assert "log_likelihood" not in without_data.to_arviz()
    with pytest.raises(InputError, match="does not hold its data"):
        without_data.log_likelihood()
    without_data.save("saved")
    with pytest.raises(InputError, match="not the table that was fitted"):
        crosshatch.load("saved", small[1:]).log_likelihood()
    with pytest.raises(InputError, match="Use `overwrite`"):
        fit.save("saved")


def test_a_pickle_names_no_private_table_class(small):
    fit = crosshatch.fit(FORMULA, small.astype({"row": "category"}))
    stored = pickle.dumps(fit)
    assert b"crosshatch._table" not in stored and b"crosshatch._columns" not in stored
    assert pickle.loads(stored).predict().equals(fit.predict())


def test_a_damaged_pickle_is_refused(small):
    stored = bytearray(pickle.dumps(crosshatch.fit(FORMULA, "small.csv")))
    stored[len(stored) // 2] ^= 1
    with pytest.raises(InputError, match="damaged"):
        pickle.loads(stored)


@pytest.mark.parametrize("name", ["gaussian", "ordinal", "sweep"])
def test_runs_of_the_first_release_open(name):
    released, = (ROOT / "tests/released").glob(f"*/{name}")
    run = crosshatch.load(shutil.copytree(released, name))
    printed = json.loads(released.with_suffix(".summary.json").read_text())["methods"]["collapsed"]["parameters"]
    for again in (run, pickle.loads(pickle.dumps(run))):
        means = again.summary("collapsed")["mean"].to_dict()
        assert means == pytest.approx({key: p["mean"] for key, p in printed.items()})


def test_a_sweep_is_the_commands(command):
    sweep = crosshatch.sweep("small", replications=3, scale=0.1, methods="collapsed", family="poisson", output="run")
    printed = read(command("sweep", "small", "--replications=3", "--scale=0.1", "-m", "collapsed", "--family=poisson",
                           "--format=csv"))
    for run in (sweep, crosshatch.load("run"), pickle.loads(pickle.dumps(sweep))):
        assert isinstance(run, crosshatch.Sweep)
        assert list(run.summary()["rmse"]) == list(printed["rmse"])


def test_a_run_can_be_lengthened(small):
    with pytest.warns(CrosshatchWarning, match="`draws`|`target_ess`"):
        crosshatch.fit(FORMULA, small, draws=5, output="run")
    assert crosshatch.resume("run", small, target_ess=500).summary()["ess_bulk"].min() >= 500


@pytest.mark.parametrize("error, cause, options", [
    (InputError, "Did you mean 'methods'", {"method": "gibbs"}),
    (InputError, "`chains` must be a whole number", {"chains": 0.5}),
    (InputError, 'Use `family = "gaussian"`', {"family": "probit"}),
    (InputError, "needs about .* of memory", {"draws": 4e9, "chains": 4096, "warmup": 0}),
    (TypeError, "name of a column", {"weights": [1, 2]}),
    (RuntimeError, "smaller `step_size`", {"methods": "psgld", "step_size": 10, "batch_rows": 30, "batch_cols": 30}),
    (OSError, "cannot create", {"output": "small.csv/run"})])
def test_errors_are_pythons_own(error, cause, options, small):
    with pytest.raises(error, match=cause) as caught:
        crosshatch.fit(FORMULA, small, **options)
    assert "--" not in str(caught.value)
    assert isinstance(pickle.loads(pickle.dumps(caught.value)), error)


def test_the_version_is_the_same_everywhere(command):
    assert command("--version").split() == ["crosshatch", crosshatch.__version__]
    assert f"Version: {crosshatch.__version__}\n" in (ROOT / "tools/r/DESCRIPTION").read_text()


PAGES = {page.name: blocks for page in [ROOT / "README.md", *ROOT.glob("docs/*.md")]
         if (blocks := re.findall(r"```python\n(.*?)```", page.read_text(), re.S))}


@pytest.mark.parametrize("page", PAGES)
def test_the_docs_examples_run(page, small):
    if page == "file-format.md":
        crosshatch.fit("y ~ service + (1|row)", small.rename(columns={"x1": "service"})).save("run")
    exec("\n".join(PAGES[page]), {})
