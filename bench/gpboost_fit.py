"""Fits random intercepts with GPBoost, and prints its time and estimates as JSON. Only the fit is timed.

Usage: python gpboost_fit.py TABLE FORMULA LIKELIHOOD
"""

import importlib
import json
import sys
import time

from peer_formula import parts_of


def main() -> None:
    # Neither has type information, nor is installed where the scripts are checked.
    gpboost, pandas = map(importlib.import_module, ("gpboost", "pandas"))
    path, formula, likelihood = sys.argv[1:]
    response, covariates, groups = parts_of(formula)
    table = pandas.read_csv(path).assign(**{"(Intercept)": 1.0})
    coefficients = ["(Intercept)", *covariates]
    x, y = table[coefficients].to_numpy(float), table[response].to_numpy(float)

    start = time.perf_counter()
    model = gpboost.GPModel(group_data=table[groups].to_numpy(), likelihood=likelihood)
    model.fit(y=y, X=x)
    seconds = time.perf_counter() - start
    variances = ["Residual"] * (likelihood == "gaussian") + groups
    names = [f"b[{name}]" for name in coefficients] + [f"sigma2[{name}]" for name in variances]
    values = [*model.get_coef().iloc[0], *model.get_cov_pars().iloc[0]]
    print("\n" + json.dumps({"seconds": seconds, "estimate": dict(zip(names, values))}))


if __name__ == "__main__":
    main()
