#!/usr/bin/env python3
"""Times Crosshatch and its peers on the same data in the same run, and checks that they agree.

Crosshatch is timed as a whole process, from reading the CSV to writing HDF5; a peer only while it fits.
docs/tutorial.md says how to get InstEval. Without it, only the simulated comparisons run.
"""

import argparse
import csv
import itertools
import json
import math
import random
import statistics
import subprocess
import sys
import tempfile
from pathlib import Path
from typing import Any, Callable

sys.path.insert(0, str(Path(__file__).resolve().parent.parent / "tools"))
from crosshatch_script import (  # noqa: E402
    INSTEVAL_FORMULA, RATINGS_FORMULA, ROOT, Outcome, find_program, make_parser, median_by, median_outcome, run, table
)


def workers_and_firms(draw: random.Random) -> list[tuple[int, int]]:
    """One worker in fifty changes firm halfway through."""
    rows = []
    for worker in range(5000):
        first = draw.randrange(250)
        second = draw.randrange(250) if draw.random() < 0.02 else first
        rows += [(worker, first)] * 6 + [(worker, second)] * 6
    return rows


def isolated_group(draw: random.Random) -> list[tuple[int, int]]:
    """The last 25 users rate only the last 25 items."""
    return ([(draw.randrange(6000), draw.randrange(1500)) for _ in range(120_000)]
            + [(6000 + draw.randrange(25), 1500 + draw.randrange(25)) for _ in range(600)])


def side_by_side(ours: Callable[[], Outcome], peer: Callable[[], Any], rounds: int = 1) -> tuple[Outcome, Any]:
    """The median run of each. Ours go before and after each of the peer's, because a machine's speed drifts."""
    def some_of_ours() -> list[Outcome]:
        outcomes = [ours()]
        return outcomes + [ours() for _ in range(min(6, int(5 / outcomes[0].seconds)))]

    outcomes, peers = some_of_ours(), []
    for _ in range(rounds):
        peers.append(peer())
        outcomes += some_of_ours()
    return median_outcome(outcomes), median_by(lambda fit: float(fit["seconds"]), peers)


class Comparison:
    def __init__(self, arguments: argparse.Namespace, folder: Path) -> None:
        self.program = find_program(arguments.program)
        self.pythons: dict[str, Path | None] = {"gpboost": arguments.gpboost, "bambi": arguments.bambi}
        self.earlier: Path | None = arguments.release
        self.insteval_path: Path | None = arguments.insteval
        self.folder = folder
        self.rows: list[list[str]] = []
        self.agreed = True

    def peer(self, name: str, data: Path | None, formula: str, *more: Path, one_thread: bool = False) -> Any:
        launcher = ["env", "OPENBLAS_NUM_THREADS=1"] if one_thread else []
        output = run(*launcher, "Rscript", ROOT / "bench/peers.R", name, data, formula, *more).output
        return json.loads(output.strip().splitlines()[-1])

    def python_peer(self, name: str, data: Path | None, formula: str, family: str) -> Any:
        output = run(self.pythons[name], ROOT / f"bench/{name}_fit.py", data, formula, family).output
        return json.loads(output.splitlines()[-1])

    def fit(self, data: Path | None, formula: str, *options: object) -> Outcome:
        return run(self.program, "fit", data, "-f", formula, "-o", self.folder / "run", "--overwrite", "--json",
                   *options)

    def record(self, work: str, ours: str, theirs: str, ratio: str, agreement: str, agrees: bool) -> None:
        self.agreed = self.agreed and agrees
        self.rows.append([work, ours, theirs, ratio, agreement + ("" if agrees else " DISAGREE")])
        print(" | ".join(self.rows[-1]), file=sys.stderr)

    def record_times(self, work: str, ours: Outcome, peer: Any, most_errors: float = 0.3,
                     compared: str = "sigma2") -> None:
        method = next(iter(ours.summary["methods"]))
        values = {name: p.get("mean", p.get("estimate")) for name, p in ours.parameters(method).items()}
        scales = peer.get("se") or {name: figures["sd"] for name, figures in ours.parameters(method).items()
                                    if not name.startswith("sigma2")}
        errors = max(abs(values[name] - peer["estimate"][name]) / se for name, se in scales.items())
        variances = max(abs(value / peer["estimate"][name] - 1) for name, value in values.items()
                        if name.startswith(compared))
        sampled = "" if method == "reml" else f", ESS {ours.least_ess(method):,.0f}"
        mine, theirs = ours.seconds, peer["seconds"]
        if "ess" in peer:
            mine, theirs = ours.least_ess(method) / mine, peer["ess"] / theirs
            figures = f"{mine:,.0f} ESS/s", f"{theirs:.1f} ESS/s", f"{mine / theirs:,.0f}"
        else:
            figures = f"{mine:.3g} s{sampled}", f"{theirs:.3g} s", f"{theirs / mine:,.1f}"
        self.record(work, *figures, f"{errors:.3f} SE, variances {variances:.2%}",
                    errors <= most_errors and variances <= 0.06)

    def against_lmer(self, title: str, data: Path, formula: str, small: bool = False, rounds: int = 1) -> None:
        """On a small design a second thread slows lmer down, and its singular variances are no test of ours."""
        compared = "sigma2[Residual]" if small else "sigma2"
        sampled, peer = side_by_side(lambda: self.fit(data, formula),
                                     lambda: self.peer("lmer", data, formula, one_thread=small), rounds)
        estimated = median_outcome(run(self.program, "estimate", data, "-f", formula, "--json") for _ in range(5))
        self.record_times(f"{title}: `fit`, `lmer`", sampled, peer, 0.3, compared)
        self.record_times(f"{title}: `reml`, `lmer`", estimated, peer, 0.1, compared)

    def insteval(self) -> None:
        ours, peer = side_by_side(lambda: self.fit(self.insteval_path, INSTEVAL_FORMULA),
                                  lambda: self.peer("lmer", self.insteval_path, INSTEVAL_FORMULA), 5)
        self.record_times("InstEval: `fit`, `lmer`", ours, peer)
        effects = list(csv.DictReader(run(self.program, "effects", self.folder / "run").output.splitlines()))
        correlation = min(
            statistics.correlation([float(row["mean"]) for row in effects if row["group"] == group],
                                   [theirs[row["level"]] for row in effects if row["group"] == group])
            for group, theirs in peer["effects"].items())
        self.record("InstEval: `effects`, `ranef`", "", "", "", f"correlation {correlation:.5f}",
                    correlation > 0.999)

    def predict(self) -> None:
        header, *lines = Path(str(self.insteval_path)).read_text().splitlines()
        random.Random(1).shuffle(lines)
        train, test = self.folder / "train.csv", self.folder / "test.csv"
        test.write_text("\n".join([header, *lines[:len(lines) // 10]]) + "\n")
        train.write_text("\n".join([header, *lines[len(lines) // 10:]]) + "\n")
        self.fit(train, INSTEVAL_FORMULA)
        predicted = csv.DictReader(run(self.program, "predict", self.folder / "run", test).output.splitlines())
        ours = math.sqrt(statistics.fmean((float(guess["mean"]) - float(row["y"])) ** 2 for guess, row
                                          in zip(predicted, csv.DictReader(test.read_text().splitlines()))))
        theirs = self.peer("lmer", train, INSTEVAL_FORMULA, test)["rmse"]
        self.record("InstEval, a tenth held out: `predict`, `lmer`", f"RMSE {ours:.5f}", f"RMSE {theirs:.5f}", "",
                    f"{abs(ours / theirs - 1):.3%}", abs(ours / theirs - 1) <= 0.005)

    def jags(self) -> None:
        self.record_times("InstEval, one thread: `fit`, JAGS", *side_by_side(
            lambda: self.fit(self.insteval_path, INSTEVAL_FORMULA, "--threads", 1, "--prior", "paper"),
            lambda: self.peer("jags", self.insteval_path, INSTEVAL_FORMULA)))

    def movielens(self) -> None:
        self.against_lmer("`movielens-like`", *self.simulated("gaussian"), rounds=3)

    def weak(self) -> None:
        data, formula = self.folder / "weak.csv", "y ~ x + (1|a) + (1|b)"
        for design in (workers_and_firms, isolated_group):
            draw = random.Random(1)
            users, items = ([draw.gauss(0, 1) for _ in range(7000)] for _ in range(2))
            with data.open("w") as file:
                file.write("y,x,a,b\n")
                for a, b in design(draw):
                    x = draw.gauss(0, 1)
                    file.write(f"{x + users[a] + items[b] + draw.gauss(0, 0.25)},{x},{a},{b}\n")
            self.against_lmer(design.__name__.replace("_", " ").capitalize(), data, formula)

    def slopes(self) -> None:
        formula = INSTEVAL_FORMULA.replace("(1|", "(1 + service|")
        self.against_lmer("InstEval with `service` slopes", Path(str(self.insteval_path)), formula)

    def maximal(self) -> None:
        """56 subjects by 32 items in a Latin square of 2 x 2 x 2 conditions, with eight columns for each."""
        data, draw, sds = self.folder / "maximal.csv", random.Random(1), (0.7, 0.4, 0.3, 0.2, 0.2, 0.1, 0, 0)
        subjects, items = ([[draw.gauss(0, sd) for sd in sds] for _ in range(count)] for count in (56, 32))
        with data.open("w") as file:
            file.write("y,p,q,r,subject,item\n")
            for subject, item in itertools.product(range(56), range(32)):
                p, q, r = (((subject + item) >> bit & 1) - 0.5 for bit in range(3))
                columns = (1, p, q, r, p * q, p * r, q * r, p * q * r)
                y = sum(z * (0.2 + u + v) for z, u, v in zip(columns, subjects[subject], items[item]))
                file.write(f"{y + draw.gauss(0, 1)},{p},{q},{r},{subject},{item}\n")
        formula = "y ~ p*q*r + (p*q*r|subject) + (p*q*r|item)"
        self.against_lmer("A maximal design", data, formula, small=True)

    def liked(self) -> tuple[Path, str]:
        """InstEval with a binary response, and its formula."""
        data = self.folder / "liked.csv"
        header, *lines = Path(str(self.insteval_path)).read_text().splitlines()
        liked = [int(float(row["y"]) >= 4) for row in csv.DictReader([header, *lines])]
        data.write_text("".join(f"{line},{value}\n" for line, value in zip([header, *lines], ["liked", *liked])))
        return data, "liked" + INSTEVAL_FORMULA[1:]

    def simulated(self, family: str, scale: float = 1) -> tuple[Path, str]:
        data = self.folder / "movielens-like.csv"
        run(self.program, "simulate", "movielens-like", "--family", family, "--scale", scale, "-o", data, "--overwrite")
        return data, RATINGS_FORMULA

    def insteval_as(self, family: str) -> tuple[Path, str]:
        return (Path(str(self.insteval_path)), INSTEVAL_FORMULA) if family == "gaussian" else self.liked()

    def glmmtmb(self) -> None:
        for family in ("logit", "probit", "poisson", "negbinomial"):
            binary = family in ("logit", "probit")
            data, formula = self.liked() if binary else self.simulated(family, 0.03)
            self.record_times(f"{'InstEval' if binary else '30,000 counts'}, {family}: `fit`, glmmTMB",
                              *side_by_side(lambda: self.fit(data, formula, "--family", family),
                                            lambda: self.peer(f"glmmtmb_{family}", data, formula)))

    def gpboost(self) -> None:
        for family, likelihood, large_rounds in (("gaussian", "gaussian", 3), ("logit", "bernoulli_logit", 1)):
            for title, (data, formula), rounds in (("InstEval", self.insteval_as(family), 5),
                                                   ("`movielens-like`", self.simulated(family), large_rounds)):
                self.record_times(f"{title}, {family}: `fit`, GPBoost", *side_by_side(
                    lambda: self.fit(data, formula, "--family", family),
                    lambda: self.python_peer("gpboost", data, formula, likelihood), rounds))

    def bambi(self) -> None:
        for family, theirs in (("gaussian", "gaussian"), ("logit", "bernoulli")):
            data, formula = self.insteval_as(family)
            self.record_times(f"InstEval, {family}: `fit`, Bambi", *side_by_side(
                lambda: self.fit(data, formula, "--family", family),
                lambda: self.python_peer("bambi", data, formula, theirs)))

    def release(self) -> None:
        """Only the sampling is timed, as each program reports it. Each round has its own seed, as an ESS is noisy."""
        data, formula = self.simulated("gaussian")
        for method, options in (("collapsed", "--draws 2000"), ("psgld", "")):
            pairs = [[run(program, "fit", data, "-f", formula, "-m", method, *options.split(), "--seed", seed,
                          "-o", self.folder / name, "--overwrite", "--json")
                      for name, program in (("run", self.program), ("old", self.earlier))]
                     for seed in (1, 2, 3)]
            ours, theirs = (statistics.median(outcome.least_ess(method) / outcome.summary["methods"][method]["seconds"]
                                              for outcome in side) for side in zip(*pairs))
            new, old = (outcome.parameters(method) for outcome in pairs[0])
            distance = max(abs(new[name]["mean"] - figures["mean"]) / figures["sd"] for name, figures in old.items())
            converged = all(outcome.summary["methods"][method]["converged"] for outcome, _ in pairs)
            self.record(f"`movielens-like`, sampling: `{method}`, version 0.1", f"{ours:,.0f} ESS/s",
                        f"{theirs:,.1f} ESS/s", f"{ours / theirs:.1f}", f"{distance:.2f} SD",
                        converged and distance <= 0.3)

    def clmm(self) -> None:
        self.record_times("InstEval, ordinal: `fit`, `clmm`", *side_by_side(
            lambda: self.fit(self.insteval_path, INSTEVAL_FORMULA, "--family", "ordinal"),
            lambda: self.peer("clmm", self.insteval_path, INSTEVAL_FORMULA)))


def main() -> int:
    simulated = ["movielens", "weak", "maximal"]
    usual = ["insteval", "predict", "jags", "slopes", *simulated]
    parser = make_parser(__doc__)
    parser.add_argument("--insteval", type=Path, help="InstEval as CSV")
    parser.add_argument("--glmmtmb", "--probit", action="store_true", help="also glmmTMB, for a few minutes")
    parser.add_argument("--clmm", "--ordinal", action="store_true", help="also ordinal::clmm, for a quarter of an hour")
    parser.add_argument("--gpboost", type=Path, metavar="PYTHON", help="also GPBoost, with a Python that has it")
    parser.add_argument("--bambi", type=Path, metavar="PYTHON", help="also Bambi, with a Python that has it and nutpie")
    parser.add_argument("--release", type=Path, metavar="PROGRAM", help="also version 0.1's collapsed and psgld")
    parser.add_argument("--only", nargs="*", choices=usual, help="just these of the usual comparisons")
    arguments = parser.parse_args()
    chosen = (usual if arguments.insteval else simulated) if arguments.only is None else arguments.only
    chosen = chosen + [name for name in ("glmmtmb", "clmm", "gpboost", "release", "bambi")
                       if getattr(arguments, name)]
    if not arguments.insteval and not set(chosen) <= {*simulated, "release"}:
        parser.error("these comparisons need --insteval")
    subprocess.run([ROOT / "tools/install-packages.sh", "peers"], check=True)
    with tempfile.TemporaryDirectory() as folder:
        comparison = Comparison(arguments, Path(folder))
        for name in chosen:
            getattr(comparison, name)()
    print(table(["Work", "Crosshatch", "Peer", "Ratio", "Largest difference"], comparison.rows))
    return 0 if comparison.agreed else 1


if __name__ == "__main__":
    sys.exit(main())
