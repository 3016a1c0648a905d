"""Reads the plain formulas that the Python peers are given."""

import re


def parts_of(formula: str) -> tuple[str, list[str], list[str]]:
    """The response, the covariates and the grouping factors of one such as y ~ x + (1|a) + (1|b)."""
    response, *covariates = re.findall(r"\w+", formula.split("(")[0])
    return response, covariates, re.findall(r"\(1\|(\w+)\)", formula)
