#!/usr/bin/env python3
"""Measures how time, memory and accuracy change with the number of ratings.

Every time is that of a whole process, from reading the CSV on. 10^8 ratings need 8 GB of temporary disk
space. 10^9 come through a pipe, and need 25 GB of it and 16 GB of memory.
"""

import os
import subprocess
import sys
import tempfile
import tomllib
from pathlib import Path

sys.path.insert(0, str(Path(__file__).resolve().parent.parent / "tools"))
from crosshatch_script import (  # noqa: E402
    RATINGS_FORMULA, Outcome, find_program, make_parser, median_outcome, run, table
)

SQUARE_SCENARIO = """rows = {levels}
columns = {levels}
observed = {observed}
intercept = true
covariates = [{{ kind = "normal", count = 5 }}]
b = [2, 0.8, 0.2, -0.5, 0.07, 0.35]
variances = {{ row = 0.08, col = 0.05, residual = 0.81 }}
"""


class Scaling:
    def __init__(self, program: Path, folder: Path, largest: int) -> None:
        self.program = program
        self.exponents = range(5, largest + 1)
        self.folder = folder
        self.data = folder / "ratings.csv"

    def simulate(self, scenario: object, *options: object) -> None:
        run(self.program, "simulate", scenario, "-o", self.data, "--overwrite", *options)

    def simulate_square(self, levels: int, in_each_row: int) -> None:
        scenario = self.folder / "square.toml"
        scenario.write_text(SQUARE_SCENARIO.format(levels=levels, observed=in_each_row / levels))
        self.simulate(scenario)

    def fit(self, method: str, *options: object, data: Path | None = None) -> Outcome:
        return run(self.program, "fit", data or self.data, "-f", RATINGS_FORMULA, "-m", method,
                   "-o", self.folder / method, "--overwrite", "--json", *options)

    def distance(self, method: str, outcome: Outcome, exact: Outcome) -> float:
        """The largest W2 to collapsed, or distance from its mean, in posterior SDs."""
        posterior = exact.parameters("collapsed")
        if method in ("mom", "reml"):
            return float(max(abs(p["estimate"] - posterior[name]["mean"]) / posterior[name]["sd"]
                             for name, p in outcome.parameters(method).items()))
        both = run(self.program, "compare", self.folder / "collapsed", self.folder / method, "--json")
        return float(max(p["w2"] / posterior[name]["sd"] for name, p in both.parameters(method).items()))

    def growth(self) -> None:
        """The sizes take turns, so that a change in the machine's speed meets them all."""
        fits: dict[int, list[Outcome]] = {exponent: [] for exponent in self.exponents}
        for exponent in fits:
            self.simulate("movielens-like", "--scale", 10.0 ** (exponent - 6))
            self.data.rename(self.folder / f"{exponent}.csv")
        os.sync()  # or the first fits would compete with the writing
        for _ in range(5):
            for exponent, outcomes in fits.items():
                outcomes += [self.fit("collapsed", data=self.folder / f"{exponent}.csv")
                             for _ in range(5 if exponent < 7 else 1)]
        rows, previous = [], None
        for exponent, outcomes in fits.items():
            (self.folder / f"{exponent}.csv").unlink()
            outcome = median_outcome(outcomes)
            rows.append(growth_row(f"10^{exponent}, ESS {outcome.least_ess('collapsed'):,.0f}", outcome, previous))
            previous = outcome
        print(table(GROWTH_HEADER, rows))

    def methods(self) -> None:
        """Default settings, except for short runs where a method would take many minutes."""
        guide = []
        for exponent in self.exponents:
            self.simulate("movielens-like", "--scale", 10.0 ** (exponent - 6))
            exact = median_outcome(self.fit("collapsed") for _ in range(11 if exponent < 7 else 3))
            shortened = {"gibbs": ["--warmup", 100, "--draws", 200] * (exponent >= 7),
                         "psgld": ["--warmup", 10000, "--draws", 500, "--thin", 60] * (exponent >= 6)}
            for method in ("collapsed", "gibbs", "psgld-cv", "psgld", "reml", "mom"):
                outcome = exact if method == "collapsed" else self.fit(
                    method, "--effect-draws", 0, *shortened.get(method, []))
                mixing = ["", ""] if method in ("mom", "reml") else [
                    f"{outcome.least_ess(method) / outcome.seconds:,.1f}", f"{outcome.largest_rhat(method):.3f}"]
                error = "" if method == "collapsed" else f"{self.distance(method, outcome, exact):.2f}"
                guide.append([f"10^{exponent}", f"`{method}`", f"{outcome.seconds / exact.seconds:.2g}",
                              f"{outcome.peak_bytes / 1e9:.2f}", *mixing, error])
        print(table(["Ratings", "Method", "Time", "Peak GB", "ESS/s", "R-hat", "Error (SDs)"], guide))

    def billion(self) -> None:
        """The time includes simulating and writing the text, on the same cores."""
        words = [str(self.program), "simulate", "movielens-like", "--scale", "1000", "-o", "-"]
        with subprocess.Popen(words, stdout=subprocess.PIPE, stderr=subprocess.DEVNULL) as source:
            outcome = run(self.program, "fit", "-", "-f", RATINGS_FORMULA, "-o", self.folder / "billion", "--json",
                          stdin=source.stdout)
        fitted = outcome.summary["methods"]["collapsed"]
        scenario = tomllib.loads(run(self.program, "scenario", "movielens-like").output)
        truth = [*scenario["b"], *(scenario["variances"][name] for name in ("row", "col", "residual"))]
        error = max(abs(figures["mean"] - value) / figures["sd"]
                    for figures, value in zip(fitted["parameters"].values(), truth, strict=True))
        row = [f"{outcome.summary['data']['observations']:,}", f"{outcome.seconds:.0f}", f"{fitted['seconds']:.0f}",
               f"{outcome.peak_bytes / 1e9:.1f}", f"{outcome.least_ess('collapsed'):,.0f}", fitted["converged"],
               f"{error:.1f}"]
        print(table(["Ratings", "Seconds", "Of those, sampling", "Peak GB", "ESS", "Converged",
                     "Farthest from the truth (SDs)"], [row]))

    def families(self) -> None:
        rows = []
        for family in ("logit", "ordinal"):
            previous = None
            for exponent in (6, 7):
                self.simulate("movielens-like", "--scale", 10 ** (exponent - 6), "--family", family)
                outcome = self.fit("collapsed", "--family", family)
                rows.append(growth_row(f"10^{exponent}, {family}, ESS {outcome.least_ess('collapsed'):,.0f}", outcome,
                                       previous))
                previous = outcome
        print(table(GROWTH_HEADER, rows))

    def slopes(self) -> None:
        scenario, rows, previous = self.folder / "slopes.toml", [], None
        slopes = "".join(f'slopes.{factor} = {{ covariates = ["x5"], variances = [0.05], correlations = [0.3] }}\n'
                         for factor in ("row", "col"))
        scenario.write_text(slopes + run(self.program, "scenario", "movielens-like").output)
        for exponent in (6, 7):
            self.simulate(scenario, "--scale", 10 ** (exponent - 6))
            outcome = self.fit("collapsed", "-f", RATINGS_FORMULA.replace("(1|", "(x5|"))
            rows.append(growth_row(f"10^{exponent}, ESS {outcome.least_ess('collapsed'):,.0f}", outcome, previous))
            previous = outcome
        print(table(GROWTH_HEADER, rows))

    def levels(self) -> None:
        rows = []
        for levels in (10_000, 100_000):
            self.simulate_square(levels, 100)
            short, long = (self.fit("psgld-cv", "--chains", 1, "--threads", 1, "--thin", thin, "--effect-draws", 0)
                           .summary["methods"]["psgld-cv"]["cpu_seconds"] for thin in (1, 61))
            reml = self.fit("reml")
            rows.append([f"{levels:,}", f"{(long - short) / (500 * 60) * 1e6:.0f}", f"{reml.seconds:.2f}",
                         f"{reml.peak_bytes / 1e9:.2f}", "; ".join(reml.summary["warnings"]) or "none"])
        print(table(["Levels of each factor, 100 ratings each", "`psgld-cv` step (µs)", "`reml` seconds",
                     "`reml` peak GB", "`reml` warnings"], rows))


GROWTH_HEADER = ["Ratings", "Seconds", "Peak GB", "Time ratio", "Memory ratio"]


def growth_row(label: str, outcome: Outcome, previous: Outcome | None) -> list[str]:
    ratios = ["", ""] if previous is None else [f"{outcome.seconds / previous.seconds:.1f}",
                                                f"{outcome.peak_bytes / previous.peak_bytes:.1f}"]
    return [label, f"{outcome.seconds:.3g}", f"{outcome.peak_bytes / 1e9:.2f}", *ratios]


def main() -> None:
    parser = make_parser(__doc__)
    parser.add_argument("--largest", type=int, default=8, help="up to 10 to this power ratings (default 8)")
    tables = ["growth", "methods", "families", "slopes", "levels"]
    parser.add_argument("--only", nargs="+", choices=[*tables, "billion"], default=tables,
                        help="just these tables; billion runs only when it is named")
    arguments = parser.parse_args()
    with tempfile.TemporaryDirectory() as folder:
        scaling = Scaling(find_program(arguments.program), Path(folder), arguments.largest)
        for name in arguments.only:
            getattr(scaling, name)()


if __name__ == "__main__":
    main()
