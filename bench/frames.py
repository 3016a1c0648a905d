#!/usr/bin/env python3
"""Time and memory of one fit from a CSV file and from data frames in Python and R.

It needs the packages: run it with the Python that has crosshatch, and with R_LIBS set if need be.
"""

import json
import sys
import tempfile
from pathlib import Path
from statistics import median

sys.path.insert(0, str(Path(__file__).resolve().parent.parent / "tools"))
from crosshatch_script import RATINGS_FORMULA, find_program, make_parser, run, table  # noqa: E402

# Each prints the fit's seconds, and by how much it raised the resident memory. Writing 5 to clear_refs resets the peak.
PYTHON = """
import json, re, sys, time, crosshatch, pyarrow.csv, pandas, polars
frame = {"pandas": pandas.read_csv, "polars": polars.read_csv, "arrow": pyarrow.csv.read_csv}[sys.argv[1]](sys.argv[2])
pyarrow.default_memory_pool().release_unused()
time.sleep(2)  # for Polars to hand back what it no longer needs
size = lambda key: 1024 * int(re.search(key + r":\\s*(\\d+)", open("/proc/self/status").read())[1])
open("/proc/self/clear_refs", "w").write("5")
before, start = size("VmRSS"), time.perf_counter()
fit = crosshatch.fit(sys.argv[3], frame)
print(json.dumps([time.perf_counter() - start, size("VmHWM") - before]))
"""
R = """
library(crosshatch)
arguments <- commandArgs(TRUE)
frame <- simulate_scenario("movielens-like", scale = as.double(arguments[1]))
invisible(gc())
size <- function(key) 1024 * as.double(gsub("[^0-9]", "", grep(key, readLines("/proc/self/status"), value = TRUE)))
cat("5", file = "/proc/self/clear_refs")
before <- size("VmRSS")
seconds <- system.time(fit <- crosshatch(as.formula(arguments[2]), frame), gcFirst = FALSE)[["elapsed"]]
cat("[", seconds, ",", size("VmHWM") - before, "]")
"""


def main() -> None:
    parser = make_parser(__doc__)
    parser.add_argument("--scale", type=float, default=10, help="millions of ratings (default 10)")
    parser.add_argument("--repeats", type=int, default=3, help="rounds of all the fits (default 3)")
    arguments = parser.parse_args()
    program = find_program(arguments.program)
    with tempfile.TemporaryDirectory() as folder:
        csv = Path(folder, "ratings.csv")
        run(program, "simulate", "movielens-like", "--scale", arguments.scale, "-o", csv)
        Path(folder, "fit.R").write_text(R)
        results: dict[str, list[list[float]]] = {}
        for _ in range(arguments.repeats):
            command = run(program, "fit", csv, "-f", RATINGS_FORMULA, "-o", Path(folder, "run"), "--overwrite")
            results.setdefault("CSV, command line", []).append([command.seconds, command.peak_bytes])
            for name in ("pandas", "Polars", "Arrow", "R"):
                in_r: list[object] = ["Rscript", Path(folder, "fit.R"), arguments.scale]
                words = in_r if name == "R" else [sys.executable, "-c", PYTHON, name.lower(), csv]
                results.setdefault(name, []).append(json.loads(run(*words, RATINGS_FORMULA).output))
    print(table(["Data", "Median seconds", "Most memory added"], [
        [name, f"{median(seconds for seconds, _ in runs):.2f}", f"{max(size for _, size in runs) / 1e6:.0f} MB"]
        for name, runs in results.items()]))


if __name__ == "__main__":
    main()
