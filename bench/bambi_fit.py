"""Samples random intercepts with Bambi and nutpie, and prints its time, least bulk ESS and posterior as JSON.

Only nutpie's sampling is timed, with its warm-up: not reading the table, nor building and compiling the model.
There is a chain for each core, of nutpie's default length.

Usage: python bambi_fit.py TABLE FORMULA FAMILY
"""

import importlib
import json
import os
import sys
import time

from peer_formula import parts_of


def main() -> None:
    # None has type information, nor is installed where the scripts are checked.
    arviz, bambi, nutpie, pandas = map(importlib.import_module, ("arviz", "bambi", "nutpie", "pandas"))
    path, formula, family = sys.argv[1:]
    _, covariates, groups = parts_of(formula)
    table = pandas.read_csv(path, dtype=dict.fromkeys(groups, "category"))
    model = bambi.Model(formula, table, family=family)
    model.build()
    compiled = nutpie.compile_pymc_model(model.backend.model)

    start = time.perf_counter()
    draws = nutpie.sample(compiled, chains=os.cpu_count(), seed=1, progress_bar=False).posterior
    seconds = time.perf_counter() - start
    series = {f"b[{name}]": draws[name].values for name in covariates}
    # Bambi samples the intercept at the covariates' means.
    series["b[(Intercept)]"] = draws["Intercept"].values - sum(draws[name].values * table[name].mean()
                                                               for name in covariates)
    series.update({f"sigma2[{name}]": draws[f"1|{name}_sigma"].values ** 2 for name in groups})
    if family == "gaussian":
        series["sigma2[Residual]"] = draws["sigma"].values ** 2
    print("\n" + json.dumps({"seconds": seconds, "ess": min(float(arviz.ess(x)) for x in series.values()),
                             "estimate": {name: float(x.mean()) for name, x in series.items()},
                             "se": {name: float(x.std()) for name, x in series.items()}}))


if __name__ == "__main__":
    main()
