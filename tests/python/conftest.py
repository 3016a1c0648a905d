import subprocess
import sys
from pathlib import Path

import matplotlib
import numpy as np
import pandas as pd
import pytest

matplotlib.use("agg")


@pytest.fixture(autouse=True)
def scratch_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


@pytest.fixture
def command():
    """Runs the command that the package installs."""
    return lambda *words: subprocess.run([Path(sys.executable).parent / "crosshatch", *map(str, words)], check=True,
                                         capture_output=True, text=True).stdout


@pytest.fixture
def ratings():
    random = np.random.default_rng(1)
    rows = 2500
    user, item, x = random.integers(40, size=rows), random.integers(25, size=rows), random.normal(size=rows)
    shop = random.integers(3, size=rows)
    flag = random.random(rows) < 0.4
    eta = (0.5 * x + 0.3 * shop - 0.4 * flag + 0.6 * random.normal(size=40)[user] + 0.4 * random.normal(size=25)[item]
           + 0.3 * random.normal(size=40)[user] * x)
    y = eta + random.normal(size=rows)
    trials = random.integers(1, 9, size=rows)
    return pd.DataFrame({
        "y": y, "x": x, "user": user + 100, "item": [f"i{k}" for k in item], "flag": flag,
        "shop": np.array(["west", "east", "north"])[shop], "w": random.integers(1, 4, size=rows), "liked": y > 0,
        "stars": 1 + np.digitize(y, [-1, 0, 1]), "trials": trials,
        "wins": random.binomial(trials, 1 / (1 + np.exp(-eta))),
        "count": random.poisson(np.exp(eta)), "spread": random.poisson(np.exp(eta) * random.gamma(2, 0.5, rows))})
