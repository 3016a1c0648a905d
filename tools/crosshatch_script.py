"""What the study and benchmark scripts share: running the program, and printing Markdown tables."""

import argparse
import json
import os
import subprocess
import tempfile
import time
from dataclasses import dataclass
from pathlib import Path
from typing import IO, Any, Callable, Iterable, Sequence, TypeVar

ROOT = Path(__file__).resolve().parent.parent
INSTEVAL_FORMULA = "y ~ studage + lectage + service + (1|s) + (1|d)"
RATINGS_FORMULA = "y ~ x1 + x2 + x3 + x4 + x5 + (1|row) + (1|col)"
Timed = TypeVar("Timed")


@dataclass
class Outcome:
    """A finished command, timed from its start to its exit."""

    output: str
    seconds: float
    peak_bytes: int

    @property
    def summary(self) -> Any:
        return json.loads(self.output)

    def parameters(self, method: str) -> Any:
        return self.summary["methods"][method]["parameters"]

    def least_ess(self, method: str) -> float:
        return float(min(figures["ess_bulk"] for figures in self.parameters(method).values()))

    def largest_rhat(self, method: str) -> float:
        return float(max(figures["rhat"] for figures in self.parameters(method).values()))


def run(*command: object, stdin: IO[bytes] | None = None) -> Outcome:
    """Runs a command, and ends the script with its messages if it fails."""
    words = [str(word) for word in command]
    with tempfile.TemporaryFile("w+") as messages:
        start = time.perf_counter()
        with subprocess.Popen(words, stdin=stdin, stdout=subprocess.PIPE, stderr=messages, text=True) as process:
            output = process.stdout.read() if process.stdout else ""
            _, process.returncode, usage = os.wait4(process.pid, 0)
        seconds = time.perf_counter() - start
        if process.returncode != 0:
            messages.seek(0)
            raise SystemExit(f"{' '.join(words)} failed:\n{messages.read()}")
    return Outcome(output, seconds, usage.ru_maxrss * 1024)


def median_by(seconds: Callable[[Timed], float], runs: Iterable[Timed]) -> Timed:
    ordered = sorted(runs, key=seconds)
    return ordered[len(ordered) // 2]


def median_outcome(outcomes: Iterable[Outcome]) -> Outcome:
    return median_by(lambda outcome: outcome.seconds, outcomes)


def table(header: Sequence[str], rows: Iterable[Sequence[object]]) -> str:
    lines: list[Sequence[object]] = [header, ["---"] * len(header), *rows]
    return "".join("| " + " | ".join(str(cell) for cell in line) + " |\n" for line in lines)


def make_parser(description: str | None) -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(description=description, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("--program", type=Path, help="the crosshatch program (default: build it)")
    return parser


def find_program(given: Path | None) -> Path:
    if given:
        return given.resolve()
    subprocess.run([ROOT / "tools/build.sh"], check=True, stdout=2)
    return ROOT / "build/crosshatch"
