#!/usr/bin/env python3
"""Measures what more threads can give a whole process: its efficiency on all cores, and its serial share.

The serial share is timed directly. crosshatch_serial_share runs a fit on one thread, cut up as for 64, and times each
parallel loop. What is left of that process's time is held against the time of a plain fit on one thread.
"""

import os
import statistics
import subprocess
import sys
import tempfile
from pathlib import Path

sys.path.insert(0, str(Path(__file__).resolve().parent.parent / "tools"))
from crosshatch_script import RATINGS_FORMULA, ROOT, find_program, make_parser, run, table  # noqa: E402


class Threads:
    def __init__(self, program: Path, rounds: int, folder: Path) -> None:
        self.program = program
        self.rounds = rounds
        self.folder = folder
        self.cores = len(os.sched_getaffinity(0))

    def simulated(self, family: str, scale: int) -> Path:
        data = self.folder / f"{family}.csv"
        run(self.program, "simulate", "movielens-like", "--family", family, "--scale", scale, "-o", data)
        os.sync()  # or the first fits would compete with the writing
        return data

    def new_folder(self) -> str:
        return tempfile.mkdtemp(dir=self.folder)

    def seconds(self, command: list[object], threads: int) -> float:
        return run(self.program, *command, "--threads", threads, "-o", self.new_folder()).seconds

    def efficiency(self, work: str, command: list[object]) -> list[str]:
        pairs = [(self.seconds(command, 1), self.seconds(command, self.cores)) for _ in range(self.rounds)]
        shares = [one / (self.cores * many) for one, many in pairs]
        return [work, *(f"{statistics.median(side):.3g}" for side in zip(*pairs)),
                f"{statistics.median(shares):.0%} ({min(shares):.0%}–{max(shares):.0%})"]

    def serial_shares(self, data: Path) -> list[str]:
        rounds = []
        for _ in range(self.rounds):
            metered = run(self.program.with_name("crosshatch_serial_share"), data, RATINGS_FORMULA, self.new_folder())
            whole = self.seconds(["fit", data, "-f", RATINGS_FORMULA], 1)
            rounds.append([(metered.seconds - metered.summary[key]) / whole
                           for key in ("shared_seconds", "overlapped_seconds")])
        return [f"{statistics.median(shares):.1%}" for shares in zip(*rounds)]

    def report(self) -> None:
        gaussian, logit = self.simulated("gaussian", 10), self.simulated("logit", 1)
        print(table(["Work", "Seconds on 1 thread", f"On {self.cores}", "Efficiency (range)"], [
            self.efficiency("A Gaussian fit of 10⁷ ratings", ["fit", gaussian, "-f", RATINGS_FORMULA]),
            self.efficiency("A logit fit of 10⁶", ["fit", logit, "-f", RATINGS_FORMULA, "--family", "logit"]),
            self.efficiency("A sweep of 20 × 10⁶", ["sweep", "movielens-like", "--replications", 20])]))
        print(table(["Serial sections", "Critical path"], [self.serial_shares(gaussian)]))


def main() -> None:
    parser = make_parser(__doc__)
    parser.add_argument("--rounds", type=int, default=9, help="each figure is the median of so many (default 9)")
    arguments = parser.parse_args()
    if not arguments.program:
        subprocess.run([ROOT / "tools/build.sh", "crosshatch_serial_share"], check=True, stdout=2)
    with tempfile.TemporaryDirectory() as folder:
        Threads(find_program(arguments.program), arguments.rounds, Path(folder)).report()


if __name__ == "__main__":
    main()
