#!/usr/bin/env python3
"""Reruns the study of Zhang and Li, and prints our figures beside the published ones.

Each run, with its report and its tables as CSV and LaTeX, goes into a folder under --output. Started again,
the script resumes what is unfinished.

The real data sets are optional:
  InstEval   comes with the R package lme4; docs/tutorial.md has the command
  MovieLens  is at https://grouplens.org/datasets/movielens/ (the paper uses ml-1m.zip)
"""

import json
import math
import sys
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from crosshatch_script import INSTEVAL_FORMULA, find_program, make_parser, run, table

MOVIELENS_FORMULA = "rating ~ positive + children + comedy + drama + popularity + (1|user) + (1|movie)"

# Mean W2 to Gibbs: the least and the most among the coefficients, then the three variances.
PUBLISHED = {
    ("balanced", "psgld"): [0.00034, 0.00038, 0.098, 0.082, 0.00037],
    ("balanced", "sgld"): [0.00035, 0.00038, 0.073, 0.085, 0.00035],
    ("missing-50", "psgld"): [0.00056, 0.00068, 0.090, 0.050, 0.00058],
    ("missing-90", "psgld"): [0.0027, 0.0033, 0.110, 0.040, 0.0028],
    ("uneven", "psgld"): [0.0011, 0.0015, 0.036, 0.028, 0.0022],
}
# From the barycenter of ten PSGLD chains to Gibbs, in the order of the parameters.
PUBLISHED_INSTEVAL = [0.0043, 0.0018, 0.0008, 0.0024, 0.0078, 0.0142, 0.0070]


@dataclass
class Sweep:
    name: str
    scenario: str
    methods: str
    options: list[object] = field(default_factory=list)


def batch(size: int) -> list[object]:
    return ["--batch-rows", size, "--batch-cols", size]


SWEEPS = [
    Sweep("balanced", "balanced", "collapsed,gibbs,psgld,sgld,mom,reml"),
    Sweep("missing-50", "missing-50", "collapsed,gibbs,psgld,mom,reml"),
    Sweep("missing-90", "missing-90", "collapsed,gibbs,psgld,mom,reml"),
    Sweep("missing-90-larger", "missing-90", "collapsed,psgld", [*batch(50), "--thin", 40, "--warmup", 5000]),
    Sweep("missing-90-cv", "missing-90", "collapsed,psgld-cv", ["--replications", 10]),
    Sweep("uneven", "uneven", "collapsed,gibbs,psgld,mom,reml"),
    Sweep("uneven-larger", "uneven", "collapsed,psgld", [*batch(150), "--draws", 250]),
    Sweep("ratings-1", "ratings-1", "collapsed,psgld,psgld-cv,mom,reml"),
    Sweep("ratings-2", "ratings-2", "collapsed,psgld,psgld-cv,mom,reml"),
]
QUICK: list[object] = ["--chains", 2, "--warmup", 50, "--draws", 50, "--thin", 1]


class Study:
    def __init__(self, program: Path, output: Path, quick: bool) -> None:
        self.program = program
        self.output = output
        self.quick = quick

    def finish(self, name: str, *command: object) -> Any:
        """Runs or resumes one command, saves its tables and report, and returns its summary."""
        folder = self.output / name
        print(f"Running {name}", file=sys.stderr)
        words = ["resume", folder] if (folder / "run.json").exists() else [*command, *QUICK * self.quick, "-o", folder]
        summary = run(self.program, *words, "--json").summary
        for method, settings in json.loads((folder / "run.json").read_text())["methods"].items():
            summary["methods"][method].update(settings)
        for kind, ending in (("csv", "csv"), ("latex", "tex")):
            (self.output / f"{name}.{ending}").write_text(run(self.program, "summary", folder, "--format", kind).output)
        run(self.program, "report", folder)
        return summary

    def sweep(self, sweep: Sweep) -> Any:
        smaller = ["--replications", 2, "--scale", 0.1] * self.quick
        return self.finish(sweep.name, "sweep", sweep.scenario, "-m", sweep.methods, *sweep.options, *smaller)

    def real_data(self, name: str, data: Path, formula: str, *options: object) -> Any:
        return self.finish(name, "fit", data, "-f", formula, "-m", "collapsed,gibbs,psgld,psgld-cv,mom,reml",
                           "--prior", "paper", "--chains", 10, *options)


def by_kind(parameters: Any, figure: str, form: str) -> list[str]:
    """The range of a figure over the coefficients, then its value for each variance."""
    values = [p[figure] for p in parameters.values()]
    cells = ["-" if value is None else format(value, form) for value in values[-3:]]
    return [f"{min(values[:-3]):{form}}–{max(values[:-3]):{form}}", *cells]


def distance_rows(sweep: Sweep, summary: Any) -> list[list[str]]:
    rows = []
    exact = summary["methods"]["collapsed"]["parameters"]
    for name, method in summary["methods"].items():
        if "sgld" not in name:
            continue
        parameters = method["parameters"]
        cells = by_kind(parameters, "w2", ".2g")
        if published := PUBLISHED.get((sweep.scenario, name)):
            ours = [p["w2"] for p in parameters.values()]
            over = [max(ours[:-3]) > published[0], *(w2 > goal for w2, goal in zip(ours[-3:], published[2:]))]
            theirs = [f"{published[0]}–{published[1]}", *published[2:]]
            cells = [f"{'**' * miss}{cell}{'**' * miss} ({goal})" for cell, goal, miss in zip(cells, theirs, over)]
        worst = max(p["w2"] / exact[parameter]["sd"] for parameter, p in parameters.items())
        length = f"{method['chains']} × {method['draws'] * method['thin']:,}"
        rows.append([f"`{sweep.scenario}`", f"`{name}`", method["batch_rows"], summary["replications"], length,
                     *cells, f"{worst:.2f}"])
    return rows


def accuracy_rows(sweep: Sweep, summary: Any) -> list[list[str]]:
    rows = []
    for name, method in summary["methods"].items():
        parameters = method["parameters"]
        if sweep.name == sweep.scenario and summary["replications"] > 10:
            rows.append([f"`{sweep.scenario}`", f"`{name}`", *by_kind(parameters, "coverage", ".2f"),
                         *by_kind(parameters, "rmse", ".2g"), f"{method['cpu_seconds']:.2g}"])
    return rows


def real_data_table(summary: Any, published: list[float]) -> str:
    methods = {name: method["parameters"] for name, method in summary["methods"].items()}
    rows = []
    for j, (name, exact) in enumerate(methods["collapsed"].items()):
        places = 1 - math.floor(math.log10(exact["sd"]))
        distances = [f"{methods[m][name]['w2_barycenter']:.2g} ({methods[m][name]['w2'] / exact['sd']:.2f})"
                     for m in ("psgld", "psgld-cv")]
        rows.append([f"`{name}`", f"{exact['mean']:.{places}f} ({exact['sd']:.{places}f})",
                     *(f"{methods[m][name]['estimate']:.{places}f}" for m in ("reml", "mom")),
                     *distances, *published[j:j + 1]])
    return table(["Parameter", "`collapsed` mean (SD)", "`reml`", "`mom`", "`psgld` W2 (in SDs)",
                  "`psgld-cv` W2 (in SDs)", *["Published W2"] * bool(published)], rows)


def main() -> None:
    parser = make_parser(__doc__)
    parser.add_argument("--insteval", type=Path, help="InstEval as CSV")
    parser.add_argument("--movielens", type=Path, help="a MovieLens folder or zip")
    parser.add_argument("--quick", action="store_true", help="tiny runs, only to check that all of it works")
    parser.add_argument("-o", "--output", type=Path, help="default: study, or study/quick")
    arguments = parser.parse_args()
    output = arguments.output or Path("study/quick" if arguments.quick else "study")
    output.mkdir(parents=True, exist_ok=True)
    study = Study(find_program(arguments.program), output, arguments.quick)

    results = [(sweep, study.sweep(sweep)) for sweep in SWEEPS]
    kinds = ["b", "σα²", "σβ²", "σe²"]
    page = "## Mean W2 to `collapsed` (published figure)\n\n" + table(
        ["Scenario", "Method", "r = c", "Replications", "Chains × iterations", *kinds, "Worst, in SDs"],
        [row for result in results for row in distance_rows(*result)])
    page += "\n## Coverage of 95% intervals, and RMSE\n\n" + table(
        ["Scenario", "Method", *(f"{figure} {kind}" for figure in ("Coverage", "RMSE") for kind in kinds), "CPU s"],
        [row for result in results for row in accuracy_rows(*result)])
    if arguments.insteval:
        summary = study.real_data("insteval", arguments.insteval, INSTEVAL_FORMULA, "--min-count", "s=5")
        page += "\n## InstEval\n\n" + real_data_table(summary, PUBLISHED_INSTEVAL)
    if arguments.movielens:
        data = output / "movielens-ratings.csv"
        run(study.program, "movielens", arguments.movielens, "-o", data, "--overwrite")
        page += "\n## MovieLens\n\n" + real_data_table(study.real_data("movielens", data, MOVIELENS_FORMULA), [])
    if not (arguments.insteval and arguments.movielens):
        print("For the real data sets, see --help.", file=sys.stderr)
    (output / "study.md").write_text(page)
    print(page)


if __name__ == "__main__":
    main()
